import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace
from xml.etree import ElementTree

import pytest
import yaml

from tests.support.forked import Forked
from tests.support.suites import MODELS, one_liner, talk

PYTEST = Path(sys.executable).with_name("pytest")
EXAMPLE = Path(__file__).parents[2] / "examples" / "pytest"


@pytest.fixture
def project(tmp_path, monkeypatch):
    # The other installed plugins would double the time of each start.
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
    (tmp_path / "pytest.ini").write_text("[pytest]\naddopts = --strict-markers\n")

    def write(name, suite):
        (tmp_path / name).write_text(yaml.safe_dump(suite))

    def run(*arguments, code, fresh=False):
        junit = tmp_path / "junit.xml"
        arguments = ["-p", "sparring.pytest_plugin", f"--junitxml={junit}", *arguments]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        with Forked(PYTEST, arguments, cwd=tmp_path, fresh=fresh, **pipes) as process:
            out, err = (it.decode() for it in process.communicate())
        assert process.returncode == code, out + err
        tests = ElementTree.parse(junit).iter("testcase")
        ends = {it.get("name"): [part.tag for part in it if part.tag != "properties"] for it in tests}
        return SimpleNamespace(out=out, ends={name: "".join(it) for name, it in ends.items()})

    return SimpleNamespace(write=write, run=run)


def test_cases_are_tests_of_one_concurrent_run_and_only_the_failed_run_again(project, agent):
    drafted = {"name": "unfinished", "status": "draft"}
    cases = ["meet 1", "meet 2", one_liner("a::b [x]", "hi", "Goodbye"), "crash", drafted]
    project.write("shop.sparring.yaml", agent.suite(*cases))

    first = project.run(code=1)

    assert first.ends == {
        "meet 1": "",
        "meet 2": "",
        "a:b (x)": "failure",
        "crash": "error",
        "unfinished": "skipped",
    }
    assert "check contains" in first.out and "turn 1, agent: Reply to hi" in first.out
    assert "out of order" in first.out
    assert "2 passed, 1 failed, 1 error" in first.out and "cases gate FAILED: 50% passed" in first.out

    project.run("--lf", "--sparring-repetitions=2", code=1)

    assert agent.calls == ["crash"] * 3 + ["hi"] * 3 + ["meet 1", "meet 2"]


def test_xdist_pays_once_for_each_selected_case(project, agent):
    tagged = [one_liner(name, name) | {"tags": ["skip"]} for name in "abcd"]
    project.write("suite.yaml", agent.suite(*tagged, "untagged"))

    done = project.run("-p", "xdist", "-n2", "--sparring", "suite.yaml", "-m", "sparring(tag='skip')", code=0)

    assert done.ends == dict.fromkeys("abcd", "")
    assert agent.calls == list("abcd")
    assert done.out.count("cases gate passed") == 1


def test_each_cell_of_a_matrix_is_a_parameter_of_its_cases(project, agent):
    words = {"ask": "hi", "a[b]": "crash"}
    case = {"name": "opens", "checks": [{"type": "contains", "value": "Reply"}]}
    project.write("shop.sparring.yaml", agent.suite(case) | {"matrix": {"defaults.initial_message": words}})

    assert project.run(code=1).ends == {"opens[ask]": "", "opens[a(b)]": "error"}
    assert agent.calls == ["crash", "hi"]


def test_collection_starts_nothing_and_a_bad_suite_names_its_place(project, agent, tmp_path, monkeypatch):
    monkeypatch.setenv("SPARRING_HOME", str(tmp_path / "home"))
    project.write("good.yaml", agent.suite("hello"))
    (tmp_path / "bad.sparring.yaml").write_text(
        "agent: {model: a/b}\ncases:\n- name: a\n  difficulty: Medium\n"
    )

    done = project.run("--collect-only", "-q", "-o", "sparring_suites=g*.yaml", code=2)

    assert "good.yaml::hello" in done.out
    assert 'bad.sparring.yaml:4: cases[0].difficulty is "Medium"' in done.out
    assert (agent.calls, (tmp_path / "home").exists()) == ([], False)


def test_fixtures_come_first_and_a_failed_metrics_gate_fails_the_session(project, mock, tmp_path):
    (tmp_path / "conftest.py").write_text(
        "import os, pytest\n"
        "@pytest.fixture(scope='session', autouse=True)\n"
        f"def keys():\n    os.environ.update({mock.environment!r})\n"
    )
    # The mock scores 80.
    project.write("a.sparring.yaml", MODELS | {"metrics_pass_threshold": 90, "cases": [talk(1), talk(2)]})

    done = project.run("a.sparring.yaml::case 2", code=1)

    assert done.ends == {"case 2": ""}
    assert ": 1 passed" in done.out and "metrics gate FAILED: mean score 80, 90 needed" in done.out


def test_the_example_passes_and_a_run_that_cannot_start_is_an_error(project, tmp_path):
    project.write("keyless.sparring.yaml", MODELS | {"cases": [talk(1)]})

    done = project.run("-c", "pytest.ini", "keyless.sparring.yaml", EXAMPLE, code=1, fresh=True)

    assert done.ends.pop("case 1") == "error" and "OPENAI_API_KEY" in done.out
    assert list(done.ends.values()).count("") == 3 and set(done.ends.values()) == {"", "skipped"}


def _suite_with_prompts(project, folder, reply):
    folder.mkdir()
    (folder / "prompts.py").write_text(f"REPLY = {reply!r}")
    (folder / "agent.py").write_text("import prompts\ndef respond(messages): return prompts.REPLY")
    suite = {"agent": {"python": "agent.py:respond"}, "cases": [one_liner(folder.name, "Hi")]}
    project.write(f"{folder.name}/shop.sparring.yaml", suite)


@pytest.mark.parametrize("options", [[], ["--sparring-in-process"]])
def test_two_suites_each_get_their_own_prompts(project, tmp_path, options):
    _suite_with_prompts(project, tmp_path / "a", "Reply")
    _suite_with_prompts(project, tmp_path / "b", "Broken")

    assert project.run(*options, code=1).ends == {"a": "", "b": "failure"}


def test_a_fixture_can_patch_an_agent_that_runs_in_process(project, tmp_path):
    _suite_with_prompts(project, tmp_path / "a", "Broken")
    (tmp_path / "a" / "conftest.py").write_text(
        "import prompts, pytest\n@pytest.fixture(autouse=True)\n"
        "def patched(monkeypatch): monkeypatch.setattr(prompts, 'REPLY', 'Reply')"
    )

    assert project.run("-o", "sparring_in_process=true", code=0).ends == {"a": ""}
