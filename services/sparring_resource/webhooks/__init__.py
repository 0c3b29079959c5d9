"""Webhooks. `intake` queues public events for them, and `sender` posts what is queued."""
