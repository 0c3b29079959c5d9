"""Cuts a failed conversation down to the turns that cause the failure."""
