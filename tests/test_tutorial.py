"""The tutorial and `make run`, as a newcomer follows them."""

import re
import shlex
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest
import yaml

from tests.support.homes import ready_home

ROOT = Path(__file__).parents[1]


def test_the_tutorial_prints_what_it_says(sparring):
    sparring, codes, printed = sparring.using(OPENAI_API_KEY=None), [], ""
    page = (ROOT / "docs/tutorial.md").read_text()
    run_id = "latest"

    for language, block in re.findall(r"^```(\w+)\n(.*?)^```", page, re.M | re.S):
        if language == "sh":
            for program, *arguments in map(shlex.split, block.splitlines()):
                if program == "cd":
                    sparring = replace(sparring, folder=sparring.folder / arguments[0])
                    continue
                # Other tests share the home, so its latest run may be theirs.
                command = sparring.start(*[run_id if it == "latest" else it for it in arguments])
                codes.append(command.wait(200))
                printed = command.out
                run_id = command.run_id if arguments[0] == "run" else run_id
        elif language == "yaml":
            with (sparring.folder / "suite.yaml").open("a") as suite:
                suite.write(block)
        elif language == "diff":
            agent = sparring.folder / "agent.py"
            agent.write_text(agent.read_text().replace(*[it[1:] for it in block.splitlines()]))
        else:
            assert [it for it in block.splitlines() if it not in printed] == [], printed

    assert codes == [0, 0, 1, 0, 0, 0]
    assert "damaged-parcel" in (sparring.folder / "report.html").read_text()


@pytest.fixture
def make_run(sparring, tmp_path):
    """In a copy of the example, with a home of its own, and without installing anything."""
    shutil.copytree(ROOT / "examples/shop", tmp_path / "examples/shop")
    command = ["make", "-f", ROOT / "Makefile", "-o", "install", "run", f"BIN={Path(sys.executable).parent}"]
    environment = sparring.using(SPARRING_HOME=ready_home(), TMPDIR=tmp_path, MAKEFLAGS=None).environment
    return lambda: subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)


def test_make_run_shows_a_failure_and_its_cause_beside_the_passes_and_succeeds(make_run, tmp_path):
    done = make_run()

    assert done.returncode == 0, done.stderr
    assert "shop: 12 passed" in done.stdout
    assert "shop-faulty: 10 passed, 2 failed" in done.stdout
    assert 'customers.ada.address: expected "3 Mill Lane, York", found "9 Elm Way, Bath"' in done.stdout
    assert "refunds[1]: expected nothing" in done.stdout
    assert "Kept 2 of the user's 4 turns" in done.stdout
    assert (tmp_path / "report.html").exists()


def test_make_run_fails_when_the_agent_crashes(make_run, tmp_path):
    agent = tmp_path / "examples/shop/agent.py"
    agent.write_text(agent.read_text().replace("return True", "return 1 / 0"))

    done = make_run()

    assert done.returncode != 0
    assert "ZeroDivisionError" in done.stdout


def test_the_shops_mistakes_get_past_a_list_of_calls_and_a_shop_without_faults(sparring):
    shutil.copytree(ROOT / "examples/shop", sparring.folder / "shop")
    cases = yaml.safe_load((sparring.folder / "shop/cases.yaml").read_text())
    for case in cases:
        case.pop("faults", None)
    (sparring.folder / "shop/cases.yaml").write_text(yaml.safe_dump(cases[:-1]))

    results = sparring("run", "shop/faulty.yaml", "--json", "-", code=1).json["results"]

    (failed,) = (it for it in results if it["status"] != "passed")
    assert failed["case"] == "Gift to another address" and failed["tool_call_comparison"]["passed"]
