"""Processes that are started ahead of a run, for `--watch`."""

from collections.abc import Callable

from sparring_providers.user_code.supervisor import OnOpened, Supervisor


class WarmProcesses:
    """A waiting process has run none of the user's code, so nothing in it can be stale."""

    def __init__(self, mask: Callable[[str], str], on_opened: OnOpened) -> None:
        self._mask = mask
        self._on_opened = on_opened
        self._waiting: list[tuple[str, Supervisor]] = []
        # The interpreter of each that was taken since `refill`.
        self._taken: list[str] = []

    def take(self, interpreter: str) -> Supervisor:
        self._taken.append(interpreter)
        for entry in self._waiting:
            if entry[0] == interpreter:
                self._waiting.remove(entry)
                return entry[1]
        return Supervisor(self._mask, interpreter, self._on_opened)

    def refill(self) -> None:
        """Starts as many as the last run took."""
        if not self._taken:
            return
        self.close()
        self._waiting = [(it, Supervisor(self._mask, it, self._on_opened)) for it in self._taken]
        self._taken = []
        for _, supervisor in self._waiting:
            supervisor.start_ahead()

    def close(self) -> None:
        while self._waiting:
            self._waiting.pop()[1].close()
