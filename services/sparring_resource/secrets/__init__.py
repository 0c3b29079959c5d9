"""A workspace's secrets: stored encrypted, and given only to workers."""
