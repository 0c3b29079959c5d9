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

# The sections of `--help`, which imports no command. Each is the function of that name in the module of
# that name, and its line fits a terminal of 80 columns.
_SECTIONS = {
    "Run a suite": {
        "init": "Write a small suite and an agent to start from.",
        "validate": "Check a suite, cases or a benchmark, and start nothing.",
        "run": "Run a suite, or benchmark a model.",
        "resume": "Finish a run that was interrupted, cancelled or stopped.",
        "cancel": "Stop a run, and keep its results so far.",
        "import": "Make a run from recorded conversations or scores.",
        "judge": "Judge a run again, with no call to the agent.",
    },
    "Attack agents, or set them against each other": {
        "redteam": "Attack a suite's agent, with harmless goals.",
        "keep": "Keep a red-team run's findings as regression cases.",
        "battle": "Ask a blind judge which of several agents is better.",
    },
    "Read results": {
        "runs": "List runs, newest first.",
        "show": "Show a run's failures, or write its reports.",
        "compare": "Say whether a run is better than a baseline.",
        "baseline": "Make a run the baseline that later ones are compared with.",
        "trends": "Show pass rates, scores, latency and cost over many runs.",
        "sql": "Run a read-only query over turns and scores.",
        "events": "Print a run's public events as JSON Lines.",
    },
    "Find causes and new cases": {
        "explain": "Say why a run's conversations failed.",
        "bisect": "Find which edit between two runs made cases fail.",
        "shrink": "Cut a failed conversation down to the turns that cause it.",
        "fork": "Go on from the middle of a conversation, as a new run.",
        "similar": "List the cases most like a given one, and how they last did.",
        "generate": "Have a model draft cases.",
        "mcp": "Let a coding agent run suites and read their failures.",
    },
    "Check the judge": {
        "review": "Approve or override the judge's verdicts.",
        "agreement": "Say how far raters agree, from a sheet of labels.",
    },
    "Share with a team": {
        "up": "Start the web console and the API on this machine.",
        "push": "Put a suite in the catalogue.",
        "pull": "Write a suite from the catalogue to a folder.",
        "golden": "Keep questions with approved answers, and search them.",
        "secret": "Keep the keys that a server fills in for ${NAME}.",
        "subscription": "Let other systems follow a workspace's events.",
        "webhook": "Send events to a URL, or failures to Slack.",
    },
    "Serve real users": {
        "chat": "Talk to an agent of the catalogue.",
        "channel": "Put an agent on Telegram, WhatsApp or Discord.",
        "production": "Read and judge real conversations, and make cases of them.",
    },
    "Look after data": {
        "backup": "Save a home or a deployment to a file.",
        "restore": "Bring a backup back.",
        "retention": "See and apply how long transcripts are kept.",
        "erase": "Delete for good what was said in a run, workspace or chat.",
        "rebuild": "Make read tables, vectors and analytics anew from the logs.",
    },
    "Deploy and diagnose": {
        "doctor": "Check a set-up, and say what to mend.",
        "serve": "Run one service alone.",
        "new-secrets": "Write the passwords and keys of a new deployment.",
        "probe": "Ask a service whether it is ready.",
    },
}
_COMMANDS = [name for section in _SECTIONS.values() for name in section]


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, _COMMANDS))
        for heading, section in _SECTIONS.items():
            with formatter.section(heading):
                formatter.write_dl([(name.ljust(width), line) for name, line in section.items()])

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        name = "import_run" if cmd_name == "import" else cmd_name.replace("-", "_")
        command: click.Command = getattr(importlib.import_module(f"sparring.cli.commands.{name}"), name)
        return command

    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except BrokenPipeError:
            # The reader, such as `head`, has seen enough. Click would exit with 1, which means a failed gate.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 128 + signal.SIGPIPE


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
    code = _exit_code()
    # Python would search all of the modules' objects for cycles as it exits, which takes a tenth of a second.
    gc.freeze()
    sys.exit(code)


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
    except Exception as error:
        code, message = explain(error)
        say(message)
        return code
