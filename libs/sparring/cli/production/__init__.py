"""The commands under `sparring production`."""
