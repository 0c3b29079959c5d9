"""The built-in kinds of environment: a Python class, an MCP server, an HTTP service and an SQLite file."""
