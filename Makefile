# Users need only Go and make. The tools that generate and lint code are built
# from tools/go.mod when a target asks for them.

GO      ?= go
TOOLS   ?= $(CURDIR)/.tools
VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo unknown)
LDFLAGS := -s -w -X main.version=$(VERSION)
# The tag leaves out gRPC's debugging pages, which nothing serves and every start would set up.
BUILD   := $(GO) build -trimpath -tags grpcnotrace -ldflags '$(LDFLAGS)'

export CGO_ENABLED = 0

.PHONY: build demo test race lint generate check-generated cross bench clean

build:
	$(BUILD) -o bin/ ./cmd/coordinator ./cmd/worker

demo: build
	bin/coordinator example katsura-5 --over ZZ | bin/coordinator run - --lead

# The lint target runs all of go vet.
test:
	$(GO) test -trimpath -vet=off ./...

# The packages that start goroutines, and the command that drives them all.
CONCURRENT := . ./cmd/coordinator $(addprefix ./internal/,cluster checkpoint status task race turn job modular proof reorder roots matrix stage linalg parallel)
race:
	CGO_ENABLED=1 $(GO) test -trimpath -vet=off -race -short $(CONCURRENT)

lint: $(TOOLS)/golangci-lint
	$(GO) vet -trimpath ./...
	$(GO) vet -trimpath $(BENCHMARK)
	GOFLAGS="$$($(GO) env GOFLAGS) -trimpath" $(TOOLS)/golangci-lint run ./...

cross:
	GOARCH=arm64 $(GO) build -trimpath ./internal/matrix ./internal/process
	$(GO) test -trimpath -short -tags purego ./internal/kernel ./internal/matrix

generate: $(TOOLS)/protoc-gen-go $(TOOLS)/protoc-gen-go-grpc
	cd tools && $(GO) run -trimpath ./protogen -root .. $^
	cd tools && $(GO) run -trimpath ./kernelgen -out ../internal/kernel/kernel_amd64.s -stubs ../internal/kernel/stubs_amd64.go -pkg kernel

GENERATED := '*.pb.go' internal/kernel/kernel_amd64.s internal/kernel/stubs_amd64.go
check-generated: generate
	@stale=$$(git status --porcelain -- $(GENERATED)); \
	test -z "$$stale" || { echo "generated files are out of date:"; echo "$$stale"; exit 1; }

# Named by its files, the benchmark program is built in this module and not in that of the tools.
BENCHMARK := $(wildcard tools/bench/*.go)

# BENCH picks problems by a regular expression: make bench BENCH=-z
bench: build
	$(GO) run -trimpath $(BENCHMARK) -match '$(BENCH)' $(BENCHFLAGS)

clean:
	rm -rf bin dist .tools

TOOL_golangci-lint      := github.com/golangci/golangci-lint/v2/cmd/golangci-lint
TOOL_protoc-gen-go      := google.golang.org/protobuf/cmd/protoc-gen-go
TOOL_protoc-gen-go-grpc := google.golang.org/grpc/cmd/protoc-gen-go-grpc
$(TOOLS)/%: | tools/go.mod
	cd tools && $(GO) build -trimpath -ldflags '-s -w' -o $@ $(TOOL_$*)

include $(wildcard mk/*.mk)
