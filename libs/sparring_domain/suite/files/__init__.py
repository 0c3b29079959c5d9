"""File formats: bytes in, plain values out. Nothing here knows what a suite is."""
