import os
import pwd
import shutil
import socket
import stat
from pathlib import Path

import psutil
import pytest

from sparring_ops.stack import StackError, account, home_path
from sparring_ops.stack.programs import find_nats
from tests.stack.probes import assert_serves, processes_of, survivors

as_root = pytest.mark.skipif(os.geteuid() != 0, reason="needs root")


def mode(path):
    return stat.S_IMODE(path.stat().st_mode)


def test_the_home_is_the_chosen_one_or_else_the_default(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SPARRING_HOME", "here")
    assert home_path() == tmp_path / "here"
    monkeypatch.setenv("SPARRING_HOME", "")
    monkeypatch.setattr(os, "geteuid", lambda: 0)
    assert home_path() == Path("/var/lib/sparring")


def test_a_new_home_with_a_long_odd_name_works_and_is_private(stacks, tmp_path):
    home = tmp_path / """my "é" home, it's $5 100%""" / ("long" * 40)
    home.mkdir(mode=0o755, parents=True)
    addresses = stacks(home).acquire()
    assert_serves(addresses)
    assert mode(home) == mode(addresses.socket_dir) == 0o700
    assert [path for path in home.rglob("*") if mode(path) & 0o077] == []
    with socket.socket(socket.AF_UNIX) as own:
        own.bind(str(addresses.socket_dir / ("s" * 40)))


def test_a_home_that_is_a_file_is_refused(stacks, tmp_path):
    (tmp_path / "file").touch()
    for home in (tmp_path / "file", tmp_path / "file" / "below"):
        with pytest.raises(StackError, match=r"a file is where a directory should be.*SPARRING_HOME"):
            stacks(home).acquire()


def test_an_unwritable_home_is_refused(commands, open_dir, ordinary_uid):
    (open_dir / "home").mkdir(mode=0o555)
    code, said = commands(open_dir / "home", uid=ordinary_uid).finish()
    assert code == 1
    assert f"cannot keep data in {open_dir / 'home'}: Permission denied" in said


@pytest.mark.parametrize(
    ("lost", "message"), [("secret", "secret is missing"), ("postgres/data/PG_VERSION", "is damaged")]
)
def test_a_damaged_home_is_reported_and_never_replaced(stack, home, lost, message):
    (home / "servers" / lost).unlink()
    with pytest.raises(StackError, match=message):
        stack.acquire()
    assert (stack.postgres_data_dir / "global" / "pg_control").exists()


def test_an_ordinary_user_needs_no_settings(commands, open_dir, ordinary_uid):
    user = open_dir / "some user"
    user.mkdir()
    os.chown(user, ordinary_uid, -1)
    shutil.copy(find_nats(print), open_dir)
    unset = dict.fromkeys(("SPARRING_HOME", "XDG_DATA_HOME"), "")
    command = commands("", uid=ordinary_uid, HOME=str(user), PATH=f"{open_dir}:{os.environ['PATH']}", **unset)
    started = processes_of(command)
    assert {psutil.Process(pid).uids().real for pid in command.server_pids().values()} == {ordinary_uid}
    assert command.finish()[0] == 0
    assert [mode(home) for home in user.rglob("sparring")] == [0o700]
    assert survivors(started) == []


@as_root
def test_root_runs_postgres_as_another_account_without_opening_any_directory(stack, home):
    home.parent.chmod(0o700)
    assert_serves(stack.acquire())
    assert 0 not in psutil.Process(stack.server_pids()["postgres"]).uids()
    assert mode(home.parent) == mode(home) == 0o700


@as_root
def test_root_manages_without_a_postgres_account(stack, monkeypatch):
    monkeypatch.setattr(account, "_CANDIDATES", ("no-such-account", "nobody"))
    assert_serves(stack.acquire())
    assert psutil.Process(stack.server_pids()["postgres"]).uids().real == pwd.getpwnam("nobody").pw_uid


@as_root
def test_root_leaves_the_home_of_another_user_alone(stack, home, ordinary_uid):
    os.chown(home / "servers", ordinary_uid, -1)
    with pytest.raises(StackError, match="home of another user"):
        stack.acquire()
