version: v2
plugins:
  - local: protoc-gen-go
    out: .
    opt: module=staircase
  - local: protoc-gen-go-grpc
    out: .
    opt: module=staircase
