"""Moved to the suite package. Removed once its importers have followed."""
