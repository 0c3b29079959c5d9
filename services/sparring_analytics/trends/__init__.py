"""Trends, causes, failure codes and flaky cases, read from the rollups."""
