"""Moves aging rows to the warm tier, archives reports, and erases what was said."""
