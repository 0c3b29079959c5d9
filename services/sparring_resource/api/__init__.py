"""The gRPC services of the catalogue and of saved suites."""
