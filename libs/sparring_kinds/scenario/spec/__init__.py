"""A scenario: a graph in React Flow's shape, what can be wrong with one, and its variables."""
