"""Conversations with real users: taken in, judged, and made into cases."""
