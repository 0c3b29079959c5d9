"""Installing a missing server into the user's cache, without root."""

from sparring_ops.stack.install.recipes import install_nats, install_postgres

__all__ = ["install_nats", "install_postgres"]
