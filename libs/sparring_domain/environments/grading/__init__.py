"""Judges what a conversation did to its environment."""
