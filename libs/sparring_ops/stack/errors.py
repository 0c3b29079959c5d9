class StackError(Exception):
    """The embedded servers cannot run. The message says why, and what to do."""


class HomeInUse(StackError):
    """Another command has the home, and this one needs it to itself."""
