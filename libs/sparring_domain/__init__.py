"""What Sparring is about: suites, agents, checks, judging, comparison and statistics."""
