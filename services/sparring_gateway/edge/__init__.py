"""The one public port: gRPC, Connect and gRPC-Web in front of every service."""
