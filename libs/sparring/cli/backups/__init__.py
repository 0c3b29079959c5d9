"""`sparring backup` and `sparring restore`."""
