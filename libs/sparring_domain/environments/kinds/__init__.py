"""The kinds of environment that are not Python: an MCP server, an HTTP service and an SQLite file."""
