"""A simulated user who follows a graph."""
