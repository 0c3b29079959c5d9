"""Has a model draft cases from what an agent is told and can do."""
