"""SQLite databases in memory, which reach no file."""
