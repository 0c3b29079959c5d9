"""Single-prompt tests, scored by evaluators and summed by domain and level."""
