"""Fork, shrink and generate, for the command line and the SDK alike."""
