"""The embedded servers: a real PostgreSQL and a real NATS, shared by the commands that use one home."""

from sparring_ops.stack.addresses import Addresses
from sparring_ops.stack.errors import StackError
from sparring_ops.stack.home import home_path
from sparring_ops.stack.stack import Stack

__all__ = ["Addresses", "Stack", "StackError", "home_path"]
