"""Drives the installed `sparring` command, as a user would."""

import json
import os
import re
import subprocess
import sys
import time
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path

import psutil
import yaml

from tests.support.forked import Forked

SPARRING = str(Path(sys.executable).with_name("sparring"))
_names = count()


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.01)
    return value


def clean_environment():
    """Without the settings and keys of whoever runs the tests."""
    ours = re.compile(r"SPARRING_(?!CACHE|DUPLICATE_SIMILARITY)|OPENAI_|.*_API_KEY$")
    return {name: value for name, value in os.environ.items() if not ours.match(name)}


def processes_of(home):
    """The servers of a home, which work inside it."""
    found = psutil.process_iter(["cwd", "status"])
    return [it for it in found if it.info["cwd"] and Path(it.info["cwd"]).is_relative_to(home)]


class Running(Forked):
    """Its output goes to files, so that it never blocks on a pipe."""

    def __init__(self, arguments, folder, environment, fresh=False):
        stem = folder / f"command-{next(_names)}"
        self._out, self._err = stem.with_suffix(".out"), stem.with_suffix(".err")
        with self._out.open("wb") as out, self._err.open("wb") as err:
            super().__init__(
                SPARRING, arguments, cwd=folder, env=environment, stdout=out, stderr=err, fresh=fresh
            )

    @property
    def out(self):
        return self._out.read_text()

    @property
    def err(self):
        return self._err.read_text()

    @property
    def json(self):
        return json.loads(self.out)

    def said(self, pattern):
        def look():
            is_over = self.poll() is not None
            found = re.search(pattern, self.err + self.out)
            assert found or not is_over, self.err
            return found

        return wait_until(look)

    @property
    def run_id(self):
        return self.said(r"Run ([0-9a-f]{16})")[1]

    def finish(self, expected_code=0, seconds=200):
        assert self.wait(seconds) == expected_code, f"exit {self.returncode}\n{self.err}\n{self.out[:3000]}"
        assert "Traceback" not in self.err, self.err
        return self


@dataclass(frozen=True)
class CommandLine:
    folder: Path
    environment: dict
    started: list = field(default_factory=list)
    is_fresh: bool = False

    def __call__(self, *arguments, code=0):
        return self.start(*arguments).finish(code)

    def start(self, *arguments):
        self.started.append(Running(arguments, self.folder, self.environment, self.is_fresh))
        return self.started[-1]

    def using(self, **variables):
        """A variable set to None is removed."""
        merged = self.environment | variables
        return replace(self, environment={name: str(it) for name, it in merged.items() if it is not None})

    @property
    def fresh(self):
        """Each command starts an interpreter, and so imports for itself and has its own hash seed."""
        return replace(self, is_fresh=True)

    def suite(self, file="suite.yaml", **settings):
        (self.folder / file).write_text(yaml.safe_dump(settings))
        return file

    def stop_all(self):
        for process in self.started:
            process.terminate()
        for process in self.started:
            try:
                process.wait(30)
            except subprocess.TimeoutExpired:
                process.kill()
