"""The faults of users' Python, as a user of the command or the SDK meets them."""

import json
import signal

import pytest

from sparring import Client
from tests.support.command_line import wait_until
from tests.support.suites import one_liner
from tests.user_code.test_crashes import is_gone

OWN_PROMPTS = "import prompts\ndef f(m): return prompts.REPLY"


@pytest.fixture
def client(shared_home):
    with Client(home=shared_home.path) as made:
        yield made


def test_each_suite_has_its_own_modules_as_they_are_now(client, write):
    def passes(folder, reply, **options):
        write(f"REPLY = {reply!r}", f"{folder}/prompts.py")
        suite = {
            "agent": {"python": write(OWN_PROMPTS, f"{folder}/agent.py")},
            "cases": [one_liner("a", "Hi")],
        }
        return client.run(suite, **options).passed

    assert [passes("good", "Reply"), passes("broken", "Wrong"), passes("broken", "Reply")] == [
        True,
        False,
        True,
    ]


def test_each_contender_has_its_own_modules(sparring, write):
    for name in ("one", "two"):
        write(f"REPLY = 'I am {name}'", f"{name}/prompts.py")
        agent = {"python": write(OWN_PROMPTS, f"{name}/agent.py")}
        sparring.suite(
            f"{name}.yaml", agent=agent, judge={"model": "openai/judge"}, cases=[one_liner("a", "Hi")]
        )
    battle = sparring.start("battle", "one.yaml", "two.yaml", "--json")
    battle.wait(200)
    assert "I am one" in battle.out and "I am two" in battle.out


def test_a_run_outlives_crashes_a_runaway_and_a_change_of_folder(sparring, write, tmp_path):
    (tmp_path / "elsewhere").mkdir()
    agent = write("""
        threading.Thread(target=time.sleep, args=(600,)).start()
        def f(m):
            os.chdir(HERE / "elsewhere")
            said = m[0]["content"]
            sys.stdout.write(f"about to {said}\\n")
            faults = {"exit": lambda: os._exit(0), "segfault": lambda: ctypes.string_at(0), "hang": runaway}
            faults.get(said, str)()
            return "Reply"
    """)
    cases = [one_liner(it, it) for it in ("a", "exit", "b", "segfault", "c", "hang", "d")]
    suite = sparring.suite(agent={"python": agent}, cases=cases, timeout_per_test_case_ms=1500)

    done = sparring("run", suite, "--json", "--junit", "junit.xml", code=3)

    errors = {it["case"]: it["error"]["message"] for it in done.json["results"] if it["status"] != "passed"}
    assert errors.keys() == {"exit", "segfault", "hang"}
    assert "exited with code 0" in errors["exit"] and "about to exit" in errors["exit"]
    assert "SIGSEGV" in errors["segfault"] and "about to segfault" in errors["segfault"]
    assert errors["hang"] == "the time limit of 1500 ms was reached while waiting for the agent"
    assert (tmp_path / "junit.xml").exists()


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGKILL], ids=["SIGTERM", "SIGKILL"])
def test_a_stopped_command_leaves_no_process_of_the_agents(sparring, write, tmp_path, stop):
    agent = write(f"""
        threading.Thread(target=time.sleep, args=(600,)).start()
        def f(m):
            daemon = subprocess.Popen(["sleep", "600"], start_new_session=True)
            (HERE / "pids").write_text(str([os.getppid(), os.getpid(), daemon.pid]))
            note("called")
            {"runaway()" if stop == signal.SIGKILL else "until('go')"}
            return "Reply"
    """)
    running = sparring.start("run", sparring.suite(agent={"python": agent}, cases=[one_liner("a", "Hi")]))
    wait_until((tmp_path / "called").exists)
    running.said("Run ")

    running.send_signal(stop)
    if stop == signal.SIGTERM:
        running.said("Stopping")
        (tmp_path / "go").write_text("x")

    running.wait(100)
    wait_until(lambda: all(map(is_gone, json.loads((tmp_path / "pids").read_text()))))


@pytest.mark.parametrize(
    ("flags", "keys", "is_ours"),
    [([], {}, False), (["--in-process"], {}, True), ([], {"in_process": True}, True)],
)
def test_a_file_is_run_once_and_in_the_commands_process_only_if_asked(sparring, write, flags, keys, is_ours):
    agent = write("""
        print("loaded in", os.getpid())
        calls = []
        def f(m): calls.append(m); return "Reply"
        def saw_a_call(m): return len(calls) == 1
    """)
    check = {"type": "python", "value": agent.replace(":f", ":saw_a_call")}
    suite = sparring.suite(
        agent={"python": agent}, cases=[one_liner("a", "Hi") | {"checks": [check]}], **keys
    )

    assert "loaded in" not in sparring("validate", suite).out
    done = sparring("run", suite, *flags)

    assert done.out.count("loaded in") == 1
    assert (f"loaded in {done.pid}\n" in done.out) == is_ours


def test_code_that_cannot_be_loaded_is_bad_input_said_once_with_its_place(sparring, write, tmp_path):
    rules = write("import absent_module", "rules.py")
    checks = [{"type": "python", "value": it} for it in (rules, rules.replace(":f", ":g"))]
    cases = [one_liner(name, "Hi") | {"checks": checks} for name in "ab"]
    suite = sparring.suite(agent={"python": write("os._exit(0)")}, cases=cases)

    assert sparring("run", suite, code=2).err.splitlines() == [
        f"suite.yaml: the Python agent cannot be used: {tmp_path}/agent.py could not be loaded: "
        "its process exited with code 0, and had printed nothing",
        f'suite.yaml: case "a", checks[0]: the python check cannot be used: {tmp_path}/rules.py could not be '
        "loaded: ModuleNotFoundError: No module named 'absent_module' (rules.py:13)",
    ]
