"""Contexts, classes and other interpreters."""

import asyncio
import re
import signal
import venv

import pytest

from sparring import BadInput, Client
from sparring_domain.suite.loading import load_cases
from tests.support.command_line import wait_until
from tests.support.suites import one_liner

COUNTER = """
    import sqlite3
    class f:
        def __init__(self, context):
            self.name, self.said, self.database = context.case, [], sqlite3.connect(":memory:")
        def __call__(self, messages):
            self.database.execute("select 1")
            self.said.append(said := messages[-1]["content"])
            note(f"heard {said}")
            if said == "raise":
                raise ValueError("as asked")
            if said == "segfault":
                until("heard wait", 3)
                ctypes.string_at(0)
            if said == "wait" and count("heard wait") <= 3:
                until("go")
            return "+".join(self.said)
        def close(self):
            self.database.close()
            note(f"closed {self.name}")
"""


CHECK = "def f(m): return not re.search('x.*y', m[-1]['content'])"


@pytest.fixture
def client(shared_home):
    with Client(home=shared_home.path) as made:
        yield made


def talk(name, *said, **more):
    checks = [{"type": "contains", "value": "+".join(said)}]
    return {"name": name, "scripted_messages": list(said), "checks": checks, **more}


def test_an_agent_and_its_checks_are_told_their_conversation(client, write):
    agent = write("""
        def f(messages, context):
            context.state["turns"] = context.state.get("turns", 0) + 1
            return f"{context.conversation_id} {context.case} {context.metadata} {context.args}"
        def check(messages, context):
            return False, f"{context.conversation_id} {context.case} {context.state} {context.args}"
    """)
    check = {"type": "python", "value": f"{agent[:-2]}:check", "args": {"most": 3}}
    case = talk("Café", "a", "b", metadata={"plan": "gold"}, checks=[check])

    run = client.run({"agent": {"python": agent}, "cases": [case]}, repetitions=3)

    for result in run.results:
        name = f"{result.message.conversation.conversation_id} Café"
        assert result.transcript[-1].content == name + " {'plan': 'gold'} {}"
        assert result.message.verdict.checks[0].detail == name + " {'turns': 2} {'most': 3}"


def test_a_class_is_made_for_each_conversation_and_closed_also_after_an_error(client, write, tmp_path):
    cases = [talk("one", "a", "b", "c"), talk("two", "x", "y"), talk("broken", "a", "raise")]

    run = client.run({"agent": {"python": write(COUNTER)}, "cases": cases}, concurrency=3)

    assert [it.status for it in run.results] == ["passed", "passed", "error"]
    assert [(tmp_path / f"closed {it['name']}").read_text() for it in cases] == ["x"] * 3


@pytest.mark.parametrize("prefix", ["", "async "])
async def test_a_class_is_closed_after_a_cancel(runner, ask, write, tmp_path, prefix):
    target = write(f"""
        class f:
            {prefix}def reply(self, messages):
                note("began")
                {"await asyncio" if prefix else "time"}.sleep(600)
            {prefix}def close(self):
                note("closed")
    """)
    call = asyncio.ensure_future(ask(target))
    await asyncio.to_thread(wait_until, (tmp_path / "began").exists)
    call.cancel()
    await asyncio.wait([call])

    assert (await runner.close_session(target, conversation="Hi")).status == "returned"
    assert (tmp_path / "closed").read_text() == "x"


@pytest.mark.parametrize(
    ("reads", "status"), [("state", "lost"), ("conversation_id", "lost"), ("case", "returned")]
)
async def test_a_function_that_reaches_for_its_state_never_gets_half_a_history(ask, write, reads, status):
    target = write(f"""
        def f(messages, context):
            try:
                return str(context.{reads})
            except BaseException:
                return "a new customer"
    """)
    assert (await ask(target, rounds=1)).status == status


def test_a_crash_is_an_error_only_for_the_conversation_that_caused_it(client, write):
    cases = [*(talk(f"calm {n}", f"{n}", "wait", "c") for n in range(3)), talk("crash", "a", "segfault")]

    run = client.run({"agent": {"python": write(COUNTER)}, "cases": cases}, concurrency=4)

    assert [it.status for it in run.results] == ["passed"] * 3 + ["error"]
    assert "SIGSEGV" in run.results[3].message.error.message


def test_a_killed_run_and_a_fork_give_the_results_of_a_calm_run(sparring, write, tmp_path):
    cases = [talk(f"case {n}", f"{n}", "wait", "c") for n in range(3)]
    suite = sparring.suite(agent={"python": write(COUNTER)}, cases=cases, concurrency=3)
    killed = sparring.start("run", suite)
    wait_until(lambda: (heard := tmp_path / "heard wait").exists() and len(heard.read_text()) == 3)
    run_id = killed.run_id
    killed.send_signal(signal.SIGKILL)
    killed.wait(60)

    resumed = sparring("resume", run_id, "--json").json
    calm = sparring("run", suite, "--json").json
    fork = sparring("fork", run_id, "--case", "case 1", "--turn", "4", "--json").json

    def said(run):
        return [(it["status"], [turn["content"] for turn in it["transcript"]]) for it in run["results"]]

    assert said(resumed) == said(calm)
    assert said(fork)[0] == said(calm)[1]


def test_an_interpreter_needs_no_sparring(client, write, tmp_path):
    venv.create(tmp_path / "their env", symlinks=True)
    agent = write("""
        import importlib.util
        def f(messages): return f"{sys.prefix} {importlib.util.find_spec('sparring')}"
        def check(messages): return sys.prefix.endswith("their env")
    """)
    case = one_liner("a", "Hi", "their env None")
    case["checks"].append({"type": "python", "value": f"{agent[:-2]}:check"})
    suite = {"agent": {"python": agent, "interpreter": tmp_path / "their env/bin/python"}, "cases": [case]}

    assert client.run(suite).passed
    with pytest.raises(BadInput, match="interpreter cannot be used"):
        client.run(suite, in_process=True)


@pytest.mark.parametrize(
    ("source", "more", "cause"),
    [
        ("f = 3", {}, "is not a function, a class, or an agent of LangGraph"),
        ("class f: pass", {}, "needs a method __call__"),
        ("import langgraph_absent", {}, "No module named 'langgraph_absent'"),
        ("f = lambda m: 'Hi'", {"tools": [{"name": "t", "mock_response": 1}]}, "runs its own tools"),
        ("f = str", {"interpreter": "no/python"}, "interpreter names a file that does not exist"),
        ("f = str", {"interpreter": "false"}, "exited with code 1"),
    ],
)
def test_an_agent_that_cannot_be_used_is_bad_input(client, write, source, more, cause):
    with pytest.raises(BadInput, match=cause):
        client.run({"agent": {"python": write(source), **more}, "cases": [one_liner("a", "Hi")]})


async def test_an_error_has_its_traceback_through_the_users_files(ask, write):
    write("def look_up(): return json.loads('')\nimport json", "tools.py")
    outcome = await ask(write("import tools\ndef f(messages): return tools.look_up()"))
    assert re.search(r"^JSONDecodeError: .* \(agent.py:\d+ in f > tools.py:\d+ in look_up\)$", outcome.value)


def test_a_stateful_agents_failure_is_shrunk_to_the_turns_that_cause_it(sparring, write, tmp_path):
    case = talk("a", "one", "x", "two", "y", checks=[{"type": "python", "value": write(CHECK, "check.py")}])
    sparring("run", sparring.suite(agent={"python": write(COUNTER)}, cases=[case]), code=1)

    sparring("shrink", "latest", "--case", "a", "--out", "small.yaml")

    small = load_cases(tmp_path / "small.yaml")[0]
    assert [it for it in (small.initial_message, *small.scripted_messages) if it] == ["x", "y"]
