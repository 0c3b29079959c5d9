"""Battles: several conversations in one job."""
