"""Why a conversation gets no verdict."""

from sparring_domain.statuses import Stage


class CannotJudge(Exception):
    """The conversation is an error: it has no score, and it does not pass."""

    def __init__(self, message: str, *, is_setup: bool = False, stage: Stage = Stage.JUDGE) -> None:
        super().__init__(message)
        self.message = message
        # The cause lies in the set-up, so asking again will not help.
        self.is_setup = is_setup
        # Whose error it is.
        self.stage = stage


class Unreadable(ValueError):
    """A reply holds no usable verdict. The message says why, in words that the judge can act on."""
