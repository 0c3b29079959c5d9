import json
import os
import secrets
import signal

import psutil

from sparring.cli.watching.files import WatchedFiles, stamp_of
from sparring.cli.watching.programs import source_files
from sparring_domain.suite import load_suite
from tests.support.command_line import wait_until
from tests.support.suites import one_liner

AGENT = """
import os, pathlib, time
import words

def respond(messages):
    with open("agent.log", "a") as log:
        log.write("called")
    pathlib.Path("agent.log").read_text()
    ending = pathlib.Path("ending.txt").read_text()
    while os.path.exists(".hold"):
        pathlib.Path(".held").touch()
        time.sleep(0.01)
    return words.ANSWERS[messages[-1]["content"]] + ending
"""


def save(path, text):
    """As many editors do."""
    path.with_name(".saving").write_text(text)
    os.replace(path.with_name(".saving"), path)


def test_a_day_of_edits_under_watch(sparring, mock, tmp_path):
    (tmp_path / "cases").mkdir()
    for name in "ab":
        (tmp_path / f"cases/{name}.json").write_text(json.dumps(one_liner(name, name, "good")))
    (tmp_path / "agent.py").write_text(AGENT)
    (tmp_path / "ending.txt").write_text(".")
    save(tmp_path / "words.py", 'ANSWERS = {"a": "good", "b": "poor", "c": "good"}')
    settings = {"agent": {"python": "agent.py:respond"}, "judge": {"model": "openai/judge"}, "cases": "cases"}
    sparring.suite(name=secrets.token_hex(6), **settings)
    watching = sparring.start("run", "--watch", "suite.yaml", "--json", "out.json")

    def after(rounds):
        watching.said(rf"(?s)(Watching for changes.*){{{rounds}}}")
        result = json.loads((tmp_path / "out.json").read_text())
        return [(it["case"], it["status"]) for it in result["results"]], mock.stats()["total"]

    assert after(1) == ([("a", "passed"), ("b", "failed")], 2)

    # Of the same size, and within the same second, which Python's own cache would miss.
    save(tmp_path / "words.py", 'ANSWERS = {"a": "good", "b": "good", "c": "good"}')
    assert after(2) == ([("b", "passed"), ("a", "passed")], 3)
    assert "FIXED   b  failed -> passed" in watching.out

    save(tmp_path / "words.py", "ANSWERS = {")
    after(3)
    assert "SyntaxError" in watching.err

    (tmp_path / ".hold").touch()
    save(tmp_path / "words.py", 'ANSWERS = {"a": "poor", "b": "good", "c": "good"}')
    wait_until((tmp_path / ".held").exists)
    save(tmp_path / "ending.txt", "!")
    (tmp_path / ".hold").unlink()
    assert after(5)[0] == [("a", "failed"), ("b", "passed")]
    assert "good!" in (tmp_path / "out.json").read_text()
    assert "BROKE   a  passed -> failed" in watching.out

    save(tmp_path / "cases/c.json", "{")
    after(6)
    assert "c.json:1" in watching.err
    save(tmp_path / "cases/c.json", json.dumps(one_liner("c", "c", "good")))
    assert after(7)[0] == [("a", "failed"), ("c", "passed"), ("b", "passed")]

    children = psutil.Process(watching.pid).children(recursive=True)
    watching.send_signal(signal.SIGINT)
    watching.finish(0)
    # Neither its own result file nor the agent's log set off a run.
    assert watching.err.count("Watching for changes") == 7
    assert children and not psutil.wait_procs(children, 30)[1]


def test_a_saved_prompt_pays_again_and_a_saved_sheet_does_not(sparring, mock, tmp_path):
    save(tmp_path / "prompt.md", "Be kind.")
    save(tmp_path / "faq.csv", "question,answer\nLima?,Lima\nOslo?,Bergen\n")
    agent = {"model": "openai/echo", "system_prompt_file": "prompt.md"}
    sparring.suite(name=secrets.token_hex(6), agent=agent, cases=["faq.csv"])
    watching = sparring.start("run", "suite.yaml", "--watch")

    def calls_after(rounds):
        watching.said(rf"(?s)(Watching for changes.*){{{rounds}}}")
        return mock.stats()["total"]

    assert calls_after(1) == 2
    save(tmp_path / "prompt.md", "Be brief.")
    assert calls_after(2) == 4
    save(tmp_path / "faq.csv", "question,answer\nLima?,Lima\nOslo?,Oslo\n")
    assert calls_after(3) == 4
    assert "FIXED   Oslo?" in watching.out
    watching.send_signal(signal.SIGINT)
    watching.finish(0)


def test_a_file_that_changes_in_every_run_stops_setting_off_the_next(tmp_path):
    files, state = WatchedFiles([]), tmp_path / "state.db"
    state.write_text("")
    files.note_opened(str(state), stamp_of(str(state)))
    noticed = []
    for run in range(4):
        files.begin_run()
        state.write_text("x" * (run + 1))
        files.end_run()
        noticed.append(bool(files.changed()))
    state.write_text("by hand")
    assert (noticed, files.changed()) == ([True, True, False, False], [str(state)])


def test_a_command_is_watched_with_the_scripts_beside_it(tmp_path):
    for name in ("bot/main.js", "bot/lib/tools.js", "bot/node_modules/x.js", "bot/log.txt"):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
    suite = {"agent": {"command": ["node", "bot/main.js"]}, "cases": [one_liner("a", "a")]}
    (tmp_path / "suite.json").write_text(json.dumps(suite))
    found = source_files(load_suite(tmp_path / "suite.json").config)
    assert found == {str(tmp_path / "bot/main.js"), str(tmp_path / "bot/lib/tools.js")}
