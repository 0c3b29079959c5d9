"""A conversation's own MCP and HTTP addresses, at which an agent that runs elsewhere calls its tools."""
