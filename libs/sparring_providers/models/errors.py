"""How a call fails."""


class CallFailed(Exception):
    """A call gave no usable reply. The message holds no secret, and one cause always has the same words."""

    def __init__(self, message: str, *, is_setup: bool = False) -> None:
        super().__init__(message)
        self.message = message
        # The cause lies in the set-up, so every other call will meet it too.
        self.is_setup = is_setup


class TimeIsUp(Exception):
    """A stopwatch's budget is spent."""


def setup_error(message: str) -> CallFailed:
    return CallFailed(message, is_setup=True)
