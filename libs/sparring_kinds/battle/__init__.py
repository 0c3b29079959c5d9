"""Agents against each other, before a blind judge."""
