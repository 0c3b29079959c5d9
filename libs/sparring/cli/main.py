"""The `sparring` command."""

import gc
import importlib
import logging
import os
import resource
import signal
import sys
from contextlib import suppress

import click

from sparring.cli.exits import UNFINISHED, explain, say

# In the order of `--help`. Each is the function of that name in the module of that name.
_COMMANDS = (
    *("init", "validate", "run", "resume", "cancel", "import", "judge"),
    *("battle", "redteam", "keep"),
    *("runs", "show", "similar", "baseline", "compare", "review", "agreement", "trends", "sql", "events"),
    *("fork", "shrink", "generate", "mcp"),
    *("chat", "channel", "production"),
    *("push", "pull", "golden", "secret", "subscription", "rebuild", "retention", "erase", "up", "serve"),
    *("backup", "restore"),
    "new-secrets",
    "probe",
    "doctor",
)


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        name = "import_run" if cmd_name == "import" else cmd_name.replace("-", "_")
        command: click.Command = getattr(importlib.import_module(f"sparring.cli.commands.{name}"), name)
        return command


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(package_name="sparring")
def sparring() -> None:
    """Test AI agents before their users do.

    Exits with 0 when done, 1 when a gate failed, 2 for bad input, and 3 when a gate failed with errors or
    the run could not finish.
    """


def main() -> None:
    os.environ.setdefault("GRPC_VERBOSITY", "NONE")
    os.environ.setdefault("GRPC_ENABLE_FORK_SUPPORT", "0")
    # A run makes many short-lived objects and few cycles.
    gc.set_threshold(20_000, 20, 20)
    logging.getLogger("sparring").addHandler(logging.StreamHandler())
    logging.getLogger("sparring").propagate = False
    _allow_many_connections()
    sys.exit(_exit_code())


def _allow_many_connections() -> None:
    """Each call in flight is an open file, and the usual limit of 1,024 is only a default."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    with suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, min(hard, 65_536)), hard))


def _exit_code() -> int:
    try:
        return int(sparring.main(prog_name="sparring", standalone_mode=False) or 0)
    except click.ClickException as error:
        error.show()
        return error.exit_code
    except click.Abort:
        say("interrupted")
        return UNFINISHED
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 128 + signal.SIGPIPE
    except Exception as error:
        code, message = explain(error)
        say(message)
        return code
