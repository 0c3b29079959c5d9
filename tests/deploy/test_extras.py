import re
import tomllib
from importlib.metadata import packages_distributions

import pytest

from sparring_runtime.extras import EXTRAS
from sparring_runtime.extras.installation import Installation
from tests.deploy.tools import ROOT

REQUIRED = ["click>=8", "pydantic-monty; extra == 'scripts'", 'quickjs-ng>=1; extra == "scripts"']


def command(origin, requirements=REQUIRED):
    return Installation(["pip", "install"], origin, requirements).command("scripts")


def test_extras_are_those_of_the_package_and_each_library_is_looked_for():
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["optional-dependencies"]
    assert declared.pop("all") == [f"sparring[{','.join(sorted(EXTRAS))}]"]
    assert declared.keys() == EXTRAS.keys()

    # Only analytics on a ClickHouse server needs these, and it asks for them by the name `events`.
    assert set(declared["events"]) < set(declared["analytics"])
    declared["analytics"] = set(declared["analytics"]) - set(declared["events"])

    # pydantic-monty has no module of its own, and brings pydantic-monty-client, which has.
    owners = packages_distributions()
    for extra, modules in EXTRAS.items():
        found = {plain(it) for module in modules for it in owners[module.partition(".")[0]]}
        for library in map(plain, declared[extra]):
            assert any(it.startswith(library) for it in found), (extra, library)


def plain(requirement):
    return re.sub(r"[_.]", "-", re.match(r"[\w.-]+", requirement)[0].lower())


def test_a_folder_is_named_by_its_path_and_stays_editable(tmp_path):
    folder = tmp_path / "my clone"
    folder.mkdir()

    assert command({"url": folder.as_uri(), "dir_info": {}}) == f"pip install '{folder}[scripts]'"
    editable = {"url": folder.as_uri(), "dir_info": {"editable": True}}
    assert command(editable) == f"pip install -e '{folder}[scripts]'"


@pytest.mark.parametrize(
    ("origin", "source"),
    [
        ({"url": "ssh://git@example.com/s.git"}, "git+ssh://git@example.com/s.git@abc"),
        ({"url": "https://me:token@example.com/s.git"}, "git+https://example.com/s.git@abc"),
        (
            {"url": "https://example.com/s", "subdirectory": "a"},
            "git+https://example.com/s@abc#subdirectory=a",
        ),
    ],
)
def test_a_git_url_keeps_its_commit_and_loses_its_password(origin, source):
    vcs = {"vcs_info": {"vcs": "git", "requested_revision": "main", "commit_id": "abc"}}
    assert command(origin | vcs) == f"pip install 'sparring[scripts] @ {source}'"


def test_a_downloaded_wheel_is_named_without_its_signature():
    origin = {"url": "https://example.com/s.whl?signature=secret", "archive_info": {}}
    assert command(origin) == "pip install 'sparring[scripts] @ https://example.com/s.whl'"


@pytest.mark.parametrize("origin", [{}, {"url": "file:///gone/sparring.whl", "archive_info": {}}])
def test_without_a_source_the_libraries_themselves_are_named(origin):
    assert command(origin) == "pip install pydantic-monty 'quickjs-ng>=1'"


def test_a_copy_that_was_never_installed_is_taken_to_be_here():
    assert command({}, requirements=()) == "pip install '.[scripts]'"
