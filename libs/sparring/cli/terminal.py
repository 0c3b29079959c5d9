"""Standard output, for commands that have more to do than print."""

import os
import sys

from rich.console import Console


class Terminal(Console):
    def on_broken_pipe(self) -> None:
        """A reader that has seen enough, such as `head`, costs no report file and changes no exit code."""
        self.quiet = True
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
