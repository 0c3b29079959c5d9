"""The one reader of messages, in every shape that agents, recordings and traces give them."""
