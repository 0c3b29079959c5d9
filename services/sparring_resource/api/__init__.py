"""The gRPC services of the catalogue, saved suites and vector search."""
