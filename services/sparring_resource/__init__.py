"""The resource service: the catalogue, saved suites, secrets, vector search and webhooks."""
