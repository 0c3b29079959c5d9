"""`sparring mcp`: the SDK as tools for a coding agent."""
