"""Takes an earlier run's reply in place of a model call, when the request is the same."""
