"""Small suites that once gave a wrong result. Each case's name says what is right."""

import shutil
from pathlib import Path

import pytest

CASES = Path(__file__).with_name("cases")
RIGHT = {"must pass": {"passed"}, "must fail": {"failed"}, "must not pass": {"failed", "error"}}
REFUSED = {"unused-mock": "mocks: ignore"}


@pytest.mark.parametrize("name", sorted(it.name for it in CASES.iterdir()))
def test_each_case_has_the_status_that_its_name_gives(sparring, name):
    shutil.copytree(CASES / name, sparring.folder, dirs_exist_ok=True)
    run = sparring.start("run", "suite.yaml", "--json")
    if name in REFUSED:
        assert REFUSED[name] in run.finish(2).err
        return
    run.wait(200)
    assert run.json["results"]
    for result in run.json["results"]:
        (right,) = (statuses for words, statuses in RIGHT.items() if result["case"].startswith(words))
        assert result["status"] in right, result
    assert (run.returncode == 0) == all(it["status"] == "passed" for it in run.json["results"])
