"""Browsing a run of any size: an index of its results, and its reports."""
