"""Chat sessions: what users said, and how they were answered."""
