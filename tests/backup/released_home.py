"""Homes written by released commits. `python -m tests.backup.released_home` dumps those that have no dump."""

import asyncio
import hashlib
import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

from sparring_analytics import open_store
from tests.support.command_line import SPARRING, clean_environment
from tests.support.homes import quick_folder
from tests.support.mock import running_mock

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
RELEASES = (HERE / "releases.txt").read_text().split()
DUMPS = HERE / "releases"
# Views last, each after those that it reads.
_DEFINITIONS = """SELECT toJSONString(map('name', name, 'engine', engine, 'create', create_table_query))
    FROM system.tables WHERE database = currentDatabase() ORDER BY engine = 'View', name"""


def is_in_history(commit):
    look = ["git", "-C", ROOT, "cat-file", "-e", f"{commit}:pyproject.toml"]
    return bool(shutil.which("git")) and not subprocess.run(look, capture_output=True).returncode


def migration_digests(root):
    paths = sorted(it for top in ("libs", "services") for it in (root / top).rglob("migrations/*.sql"))
    return {str(it.relative_to(root)): hashlib.sha256(it.read_bytes()).hexdigest() for it in paths}


def write_home(commit, folder):
    """Leaves the release's `code`, its `home` and `said.json` in the folder."""
    (code := folder / "code").mkdir()
    tar = subprocess.check_output(["git", "-C", ROOT, "archive", commit, "libs", "services"])
    subprocess.run(["tar", "-x", "-C", code], input=tar, check=True)
    with running_mock("--latency-ms", 20) as mock:
        settings = {
            "PYTHONPATH": f"{code / 'libs'}{os.pathsep}{code / 'services'}",
            "SPARRING_HOME": str(folder / "home"),
            "SPARRING_DUPLICATE_SIMILARITY": "off",
            "GRPC_ENABLE_FORK_SUPPORT": "0",
        }
        environment = clean_environment() | mock.environment | settings
        subprocess.run([sys.executable, HERE / "fill_home.py", folder], env=environment, check=True)


async def dump_analytics(home):
    async with open_store(None, home / "analytics").session() as session:
        tables = [json.loads(line) for line in (await session.execute(_DEFINITIONS)).split("\n")]
        for table in tables:
            is_view = table.pop("engine") == "View"
            select = f"SELECT formatRowNoNewline('JSONEachRow', *) FROM {table['name']}"
            table["rows"] = "" if is_view else await session.execute(select)
    return tables


async def load_analytics(home, tables):
    async with open_store(None, home / "analytics").session() as session:
        for table in tables:
            await session.execute(table["create"])
            if table["rows"]:
                await session.insert(table["name"], table["rows"].encode())


def dump(commit):
    """A backup copies rows as they are, and applies no migration."""
    write_home(commit, folder := quick_folder())
    (made := folder / "dump").mkdir()
    environment = clean_environment() | {"SPARRING_HOME": str(folder / "home")}
    subprocess.run([SPARRING, "backup", made / "home.zip"], env=environment, check=True)
    shutil.copy(folder / "said.json", made)
    analytics = asyncio.run(dump_analytics(folder / "home"))
    for name, value in (("analytics", analytics), ("migrations", migration_digests(folder / "code"))):
        (made / f"{name}.json").write_text(json.dumps(value, indent=1) + "\n")
    shutil.move(made, DUMPS / commit)


if __name__ == "__main__":
    for release in RELEASES:
        if not (DUMPS / release).exists():
            dump(release)
