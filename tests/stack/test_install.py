"""Installs come from a package archive that the test builds on disk."""

import hashlib
import os
import shutil
import subprocess
import sys

import pytest

from sparring_ops.stack import StackError, programs
from sparring_ops.stack.account import Account
from sparring_ops.stack.install import conda_forge, debian
from sparring_ops.stack.install.command import SourceFailed

CONTROL = "Package: nats-server\nVersion: 1\nArchitecture: all\nMaintainer: tests\nDescription: test\n"


@pytest.fixture
def offline(monkeypatch, tmp_path):
    def unreachable(*arguments):
        raise SourceFailed("no route")

    monkeypatch.setenv("SPARRING_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("PATH", "")
    monkeypatch.setattr(programs, "ROOT_CACHE", tmp_path / "cache")
    monkeypatch.setattr(programs, "NATS_DIRECTORIES", ())
    monkeypatch.setattr(conda_forge, "install", unreachable)
    monkeypatch.setattr(debian, "nats", unreachable)
    monkeypatch.setattr(debian, "postgres", unreachable)


def fake_postgres(directory, version):
    directory.mkdir(parents=True)
    for name in ("postgres", "initdb"):
        (directory / name).write_text(f"#!/bin/sh\necho '{name} (PostgreSQL) {version}'\n")
        (directory / name).chmod(0o755)
    return directory


def apt_with_empty_lists(top):
    (top / "package" / "DEBIAN").mkdir(mode=0o755, parents=True)
    (top / "package" / "DEBIAN" / "control").write_text(CONTROL)
    (top / "package" / "usr" / "sbin").mkdir(parents=True)
    shutil.copy(programs.find_nats(print), top / "package" / "usr" / "sbin")
    subprocess.check_output(["dpkg-deb", "-Znone", "--build", top / "package", top / "nats.deb"])
    built = (top / "nats.deb").read_bytes()
    listing = f"Filename: ./nats.deb\nSize: {len(built)}\nSHA256: {hashlib.sha256(built).hexdigest()}\n"
    (top / "Packages").write_text(CONTROL + listing)
    (top / "sources.list").write_text(f"deb [trusted=yes] copy:{top} ./\n")
    (top / "empty").mkdir()
    (top / "apt.conf").write_text(
        f'Dir::Etc::sourcelist "{top}/sources.list"; Dir::Etc::sourceparts "{top}/empty";\n'
        f'Dir::State::lists "{top}/empty";\n'
    )
    return str(top / "apt.conf")


@pytest.mark.skipif(not shutil.which("apt-get"), reason="needs apt")
def test_two_commands_without_root_or_apt_lists_install_nats_once(commands, open_dir, ordinary_uid):
    if shutil.which("nats-server", path=":".join(("/usr/bin", *programs.NATS_DIRECTORIES))):
        pytest.skip("nats-server is installed on this machine")
    user = open_dir / "some user"
    user.mkdir()
    os.chown(user, ordinary_uid, -1)
    environment = {"APT_CONFIG": apt_with_empty_lists(open_dir), "SPARRING_CACHE": str(user / "cache")}
    both = [commands(user / name, uid=ordinary_uid, PATH="/usr/bin:/bin", **environment) for name in "ab"]
    results = [command.finish() for command in both]
    assert [code for code, _ in results] == [0, 0], results
    assert sum(said.count("Installing nats-server") for _, said in results) == 1


@pytest.mark.parametrize(
    ("platform", "command"),
    [("linux", "apt-get install nats-server"), ("darwin", "brew install nats-server")],
)
def test_when_no_source_works_the_error_gives_the_command_to_type(offline, monkeypatch, platform, command):
    monkeypatch.setattr(sys, "platform", platform)
    with pytest.raises(StackError, match=rf"(?s)conda-forge: no route.*{command}$"):
        programs.find_nats(print)


def test_a_program_that_does_not_run_is_not_kept(offline, monkeypatch, tmp_path):
    def broken(prefix, scratch):
        (prefix / "nats-server").write_bytes(b"\0")
        (prefix / "nats-server").chmod(0o755)
        return prefix

    monkeypatch.setattr(debian, "nats", broken)
    with pytest.raises(StackError, match="cannot run nats-server"):
        programs.find_nats(print)
    assert list((tmp_path / "cache").rglob("nats-server")) == []


def test_postgres_is_the_major_version_that_made_the_data(offline, monkeypatch, tmp_path):
    versions = {major: fake_postgres(tmp_path / f"v{major}" / "bin", f"{major}.2") for major in (14, 17, 15)}
    monkeypatch.setenv("PATH", ":".join(map(str, versions.values())))
    assert programs.find_postgres(15, None, print) == versions[15]
    assert programs.find_postgres(None, None, print) == versions[17]


def test_a_home_whose_postgres_is_gone_asks_for_that_version(stack, offline):
    (stack.postgres_data_dir / "PG_VERSION").write_text("99\n")
    with pytest.raises(StackError, match=r"(?s)PostgreSQL 99, which made this home.*postgresql[-@]99$"):
        stack.acquire()


def test_postgres_is_installed_once_where_its_account_can_run_it(offline, monkeypatch, open_dir, tmp_path):
    tmp_path.chmod(0o700)
    monkeypatch.setenv("PATH", str(fake_postgres(tmp_path / "closed" / "bin", "99.1")))
    monkeypatch.setattr(programs, "ROOT_CACHE", open_dir / "cache")
    monkeypatch.setattr(conda_forge, "install", lambda spec, prefix, _: fake_postgres(prefix / "bin", "99.1"))
    said = []
    found = [programs.find_postgres(99, Account(54321, 54321), said.append) for _ in range(2)]
    assert found[0] == found[1]
    assert found[0].is_relative_to((open_dir / "cache").resolve())
    assert len(said) == 1
