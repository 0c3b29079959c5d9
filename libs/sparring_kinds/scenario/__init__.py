"""Conversations that follow a graph."""
