"""A matrix: the variants of a suite, each a run, under one cost limit."""
