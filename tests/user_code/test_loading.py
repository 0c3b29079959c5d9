import os
import shutil
import subprocess
import sys

import pytest

from sparring_providers.user_code import supervisor
from sparring_providers.user_code.runner import Runner

HI = [{"role": "user", "content": "Hi"}]


async def answer_of(target, **options):
    runner = Runner(**options)
    try:
        assert runner.load("agent", target).result().status == "returned"
        return (await runner.call("agent", target, HI, conversation="c", seconds=60)).value
    finally:
        runner.close()


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("x = 1", 'no function named "f"'),
        ("f = 1", "is not a function"),
        ("raise SystemExit(3)", "SystemExit: 3 (agent.py:13)"),
        ("def f(:", "SyntaxError"),
        ("input()", "EOFError"),
        ("print('bye'); os._exit(0)", "its process exited with code 0. Its last output:\nbye"),
    ],
)
def test_a_function_that_cannot_be_loaded_says_why(runner, write, source, cause):
    loaded = runner.load("agent", write(source)).result()
    assert loaded.status == "unusable"
    assert cause in loaded.value


@pytest.mark.parametrize("source", ["time.sleep(600)", "runaway()"])
def test_a_file_that_never_finishes_loading_is_given_up_on(runner, write, monkeypatch, source):
    monkeypatch.setattr(supervisor, "LOADING_SECONDS", 0.5)
    assert "was stopped after 0.5 s" in runner.load("agent", write(source)).result().value


def test_a_file_that_ends_the_process_is_not_held_against_the_next(runner, write):
    loads = [runner.load("agent", write("os._exit(1)")), runner.load("check", write("f = len", "rules.py"))]
    assert [it.result().status for it in loads] == ["unusable", "returned"]


async def test_a_file_is_run_once_on_the_main_thread_with_no_loop_running(ask, write):
    agent = write("""
        note("loaded")
        signal.signal(signal.SIGTERM, print)
        asyncio.run(asyncio.sleep(0))
        async def f(m): return str(count("loaded"))
    """)
    assert [(await ask(agent)).value for _ in range(2)] == ["1", "1"]


async def test_a_check_shares_the_agents_modules_but_keeps_a_namesake_of_its_own(ask, write):
    write("CALLS = []", "app/db.py")
    write("WORD = 'agent'", "app/prompts.py")
    write("WORD = 'check'", "rules/prompts.py")
    agent = write(
        "import db\nSEEN = []\ndef f(m):\n import prompts\n"
        " db.CALLS.append(1); SEEN.append(2)\n return prompts.WORD",
        "app/agent.py",
    )
    check = write(
        "import agent, db, prompts\ndef f(m): return True, f'{db.CALLS} {agent.SEEN} {prompts.WORD}'",
        "rules/rules.py",
    )
    await ask(agent)
    assert (await ask(check, kind="check")).value == [True, "[1] [2] check"]
    assert (await ask(agent)).value == "agent"


async def test_an_edit_of_the_same_size_in_the_same_second_is_seen(write, tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "")
    for word in ("one", "two"):
        write(f"WORD = '{word}'", "prompts.py")
        agent = write(f"import prompts\ndef f(m): return '{word} ' + prompts.WORD")
        for file in tmp_path.glob("*.py"):
            os.utime(file, (10**9, 10**9))
        assert await answer_of(agent) == f"{word} {word}"


async def test_what_the_calling_program_can_import_the_agent_can(write, tmp_path, monkeypatch):
    write("WORD = 'found'", "src/library.py")
    monkeypatch.syspath_prepend(tmp_path / "src")
    assert await answer_of(write("import library\ndef f(m): return library.WORD")) == "found"


async def test_in_process_each_folder_still_has_its_own_modules(write, monkeypatch):
    monkeypatch.setattr(sys, "path", sys.path.copy())
    source = "def f(m):\n import their_words\n return f'{os.getpid()} {their_words.WORD}'"
    for word in ("one", "two", "one"):
        write(f"WORD = '{word}'", f"{word}/their_words.py")
        agent = write(source, f"{word}/their_agent.py")
        assert await answer_of(agent, in_process=True) == f"{os.getpid()} {word}"


@pytest.mark.parametrize("python", [sys.executable, "python3.9"], ids=["ours", "3.9"])
async def test_the_child_needs_only_the_standard_library(write, tmp_path, monkeypatch, python):
    if not (found := shutil.which(python)) or subprocess.run([found, "-V"], check=False).returncode:
        pytest.skip(f"there is no {python}")
    (bare := tmp_path / "python").write_text(f'#!/bin/sh\nexec "{found}" -I -S "$@"\n')
    bare.chmod(0o755)
    agent = write("lock = asyncio.Lock()\nasync def f(m):\n async with lock: return str(sys.flags.no_site)")

    with monkeypatch.context() as patch:
        runner = Runner()
        patch.setattr(sys, "executable", str(bare))
        patch.setattr(sys, "path", [])
        runner.load("agent", agent)
    try:
        assert (await runner.call("agent", agent, HI, conversation="c", seconds=60)).value == "1"
    finally:
        runner.close()
