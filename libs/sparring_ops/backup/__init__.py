"""Every service's tables, and the files that go with them, as one file that any later release can load."""
