"""Checks are decided in code. To add one, write its class and list it in `sparring_domain.registry`."""
