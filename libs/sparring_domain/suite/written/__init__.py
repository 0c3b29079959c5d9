"""Pydantic models of what people write. Each turns itself into its protobuf message."""
