"""Reads a secret without putting it among a command's arguments, which other users can see."""

import os
import sys

import click

from sparring.cli.exits import Refused


def from_variable(flag: str, variable: str) -> str:
    if not (value := os.environ.get(variable)):
        raise Refused(f"{flag}: no such variable is set; give its name, with no $")
    return value


def from_input(prompt: str, *, one_line: bool = False) -> str:
    """From a hidden prompt at a terminal, or else from standard input, less its last line break."""
    if sys.stdin.isatty():
        return str(click.prompt(prompt, hide_input=True, err=True))
    data = sys.stdin.buffer.readline() if one_line else sys.stdin.buffer.read()
    return data.decode("utf-8-sig", "surrogateescape").rstrip("\r\n")
