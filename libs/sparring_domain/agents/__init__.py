"""An agent's loop, the same under test and in a live chat."""
