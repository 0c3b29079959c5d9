"""What an agent acts on: its kinds, the calls made to it, and the changes to its state."""
