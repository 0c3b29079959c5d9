"""From a failure to its cause: forks and shrinks. Both make ordinary runs."""
