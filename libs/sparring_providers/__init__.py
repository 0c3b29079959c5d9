"""What Sparring calls: models, embedders, the sandbox and users' own Python."""
