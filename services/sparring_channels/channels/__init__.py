"""Channels: which agent answers on which network, and who may talk to it."""
