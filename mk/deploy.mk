IMAGE ?= staircase

.PHONY: image test-manifests test-deploy scaling checkpoint-cost

image:
	GOOS=linux $(BUILD) -o bin/image/ ./cmd/coordinator ./cmd/worker
	docker build --quiet --file deploy/Dockerfile --tag $(IMAGE) bin/image

test-manifests:
	cd deploy && $(GO) test -trimpath -short ./...

# Needs Docker with Compose, and for Slurm root and Debian's slurm-wlm and munge.
test-deploy: IMAGE = staircase-test
test-deploy: build image
	cd deploy && STAIRCASE_IMAGE=$(IMAGE) $(GO) test -trimpath -count=1 -timeout 30m $(TESTFLAGS) ./...

# PROBLEMS are files, or benchmark families such as katsura-11:QQ.
BENCHMARKS ?= $(or $(STAIRCASE_CORPUS),../shared/corpus)/bench
WORKERS    ?= 8

scaling: build
	$(GO) run -trimpath ./cmd/scaling -workers $(WORKERS) $(or $(PROBLEMS),$(BENCHMARKS)/cyclic9-p.ms $(BENCHMARKS)/katsura9-z.sing katsura-11:QQ)

checkpoint-cost: build
	$(GO) run -trimpath ./cmd/scaling -checkpoint $(or $(PROBLEMS),$(BENCHMARKS)/katsura13-p.ms)
