"""Plays a conversation between a user and an agent."""
