import json
import os
import pwd
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from sparring_ops.stack import Stack
from tests.stack.probes import ROLES


@pytest.fixture(scope="session")
def made_home(tmp_path_factory):
    path = tmp_path_factory.mktemp("made") / "home"
    with Stack(path, ROLES):
        pass
    return path


@pytest.fixture
def home(made_home, tmp_path):
    """An existing home. A copy is much quicker than a first start."""
    path = tmp_path / "home"
    shutil.copytree(made_home, path)
    yield path
    shutil.rmtree(path, ignore_errors=True)


@pytest.fixture
def stacks():
    made = []

    def make(home, roles=ROLES, **options):
        made.append(Stack(home, roles, **options))
        return made[-1]

    yield make
    for stack in made:
        stack.release()


@pytest.fixture
def stack(stacks, home):
    return stacks(home)


class Command(subprocess.Popen):
    def server_pids(self):
        if not hasattr(self, "_pids"):
            line = self.stdout.readline()
            assert line, self.stderr.read()
            self._pids = json.loads(line)
        return self._pids

    def finish(self):
        """Its exit code and what it said. Returns only once nothing holds its output open."""
        said = self.communicate(timeout=120)[1]
        return self.returncode, said


@pytest.fixture
def commands():
    started = []

    def start(home, *, uid=None, **environment):
        arguments = [sys.executable, "-m", "tests.stack.command", str(home), *([str(uid)] if uid else [])]
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        options = {"cwd": Path(__file__).parents[2], "text": True, "start_new_session": True}
        started.append(Command(arguments, env={**os.environ, **environment}, **pipes, **options))
        return started[-1]

    yield start
    for command in started:
        if not command.stdout.closed:
            command.finish()


@pytest.fixture
def ordinary_uid():
    return os.geteuid() or pwd.getpwnam("nobody").pw_uid


@pytest.fixture
def open_dir():
    """Unlike `tmp_path`, a directory that another user can reach."""
    with tempfile.TemporaryDirectory(dir="/tmp") as path:
        os.chmod(path, 0o755)
        yield Path(path)
