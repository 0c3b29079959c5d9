"""Runs a model's query on a benchmark's SQLite fixture."""
