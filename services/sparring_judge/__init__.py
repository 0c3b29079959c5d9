"""The judge service scores conversations by checks, metrics and outcomes, and serves their review."""
