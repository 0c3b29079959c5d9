"""`sparring run --watch`."""
