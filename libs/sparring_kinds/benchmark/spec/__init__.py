"""Reads a benchmark: a folder of tests by domain and level, in Evonic's layout."""
