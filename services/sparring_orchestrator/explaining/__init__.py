"""Works out why a run failed when it is first asked, and keeps the answer up with the log."""
