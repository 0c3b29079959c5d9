"""The gRPC services of vector search, one to a file."""
