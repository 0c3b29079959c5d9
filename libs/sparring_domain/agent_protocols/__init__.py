"""Agents that keep the conversation themselves: a command, an A2A or AG-UI server, a WebSocket."""
