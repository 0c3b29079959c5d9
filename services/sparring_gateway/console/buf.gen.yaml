version: v2
inputs:
  - directory: ../../../proto
plugins:
  - local: protoc-gen-es
    out: src/gen
    opt: target=ts
