"""From a recorded conversation to its verdict."""
