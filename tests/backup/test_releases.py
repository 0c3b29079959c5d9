"""Today's code, on homes that released commits wrote."""

import json
import os
from pathlib import Path

import pytest
import yaml

from tests.backup.fill_home import REPETITIONS, SECRET, SUITE
from tests.backup.questions import secret_of
from tests.backup.released_home import (
    DUMPS,
    RELEASES,
    ROOT,
    is_in_history,
    load_analytics,
    migration_digests,
    write_home,
)
from tests.support.homes import quick_folder

pytestmark = pytest.mark.parametrize("commit", RELEASES)


def as_far_as(old, new):
    """`new` without the keys that later releases have added."""
    if isinstance(old, dict) and isinstance(new, dict):
        return {key: as_far_as(old[key], new[key]) for key in old if key in new}
    if isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        return list(map(as_far_as, old, new))
    return new


@pytest.fixture(params=["dump", "checkout"])
async def old_home(request, commit, sparring, home):
    """Its path, and what the release said that it holds."""
    if request.param == "dump":
        folder = DUMPS / commit
        sparring.using(SPARRING_HOME=home)("restore", folder / "home.zip")
        await load_analytics(home, json.loads((folder / "analytics.json").read_text()))
    elif not os.environ.get("SPARRING_TEST_RELEASES_FROM_GIT"):
        pytest.skip(
            "set SPARRING_TEST_RELEASES_FROM_GIT to have the release itself write a home, which is slow"
        )
    else:
        assert is_in_history(commit), f"this checkout's history lacks {commit}"
        write_home(commit, folder := quick_folder())
        home = folder / "home"
    return home, json.loads((folder / "said.json").read_text())


async def test_a_released_home_shows_the_same_and_its_runs_go_on(old_home, sparring, running, tmp_path):
    home, said = running(old_home[0]), old_home[1]
    today = sparring.using(SPARRING_HOME=home.path)
    for question, answer in said["answers"].items():
        assert as_far_as(answer, today(*question.split(), "--json").json) == answer, question
    # No release stored an outcome or gates.
    completed = [it for it in today("runs", "--json").json if it["status"] == "completed"]
    assert {it["outcome"] for it in completed} <= {"passed", "failed", "untrustworthy"}
    assert any(gate["status"] == "failed" for it in completed for gate in it["gates"])
    failed = next(it for it in completed if it["outcome"] == "failed")
    assert {it["kind"] for it in today("explain", failed["id"], "--json").json["causes"]} == {"missing_text"}
    today("pull", "shop", "pulled")
    assert yaml.safe_load((tmp_path / "pulled/suite.yaml").read_text()) == yaml.safe_load(said["pulled"])
    assert await secret_of(home, "SHOP_KEY") == SECRET

    # Two of the four cases pass, and the reviewer passed a third in the first run.
    resumed = today("resume", said["interrupted"], "--json", code=1).json
    assert [it["status"] for it in resumed["results"]] == [
        status for status in ("passed", "failed", "passed", "failed") for _ in range(REPETITIONS)
    ]
    comparison = today("run", today.suite(**SUITE), "--baseline", said["interrupted"], "--json", code=1)
    compared = comparison.json["comparison"]
    assert (compared["pass_rate"]["cases"], compared["pass_rate"]["delta"]) == (4, 0)
    assert {it["status"] for it in compared["cases"]} == {"unchanged"}
    # A case or a setting that is now read or digested otherwise would be listed as a change.
    # The release stored its default for undecided outcomes, and that default has changed.
    changes = {it["field"]: it["description"] for it in compared["config_changes"]}
    changes.pop("repetitions", None)
    assert changes == {"judge.on_missing_outcomes": '"threshold" → "error"'}
    days = today("trends", "--json").json
    totals = [sum(day[key] for day in days) for key in ("run_count", "passed_count", "failed_count")]
    assert totals == [3, 3 + 2 * REPETITIONS + 2, 1 + 2 * REPETITIONS + 2]


def test_no_released_migration_has_been_edited_or_removed(commit):
    released = json.loads((DUMPS / commit / "migrations.json").read_text())
    today = {(Path(path).name, digest) for path, digest in migration_digests(ROOT).items()}
    assert released and {(Path(path).name, digest) for path, digest in released.items()} <= today
