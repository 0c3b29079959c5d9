"""Finds which of the edits between two runs made cases fail."""
