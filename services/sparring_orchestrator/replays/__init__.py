"""What replays a finished run's cases: forks, shrinks and bisects. All make ordinary runs."""
