"""One conversation ends or freezes the process that others are in."""

import asyncio

import psutil
import pytest

from tests.support.command_line import wait_until

BESIDE_OTHERS = """
    def f(m):
        if m[0]["content"] != "bad":
            note("innocent")
            until("struck")
            until("innocent", 3)
            return "Hi"
        until("innocent", 2)
        note("struck")
        print("last words")
        {fault}
"""


def is_gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@pytest.mark.parametrize(
    ("fault", "how"),
    [
        ("os._exit(0)", "exited with code 0"),
        ("ctypes.string_at(0)", "was ended by SIGSEGV"),
        ("os.kill(os.getpid(), signal.SIGKILL)", "was ended by SIGKILL"),
        ("os.killpg(0, signal.SIGTERM); time.sleep(60)", "was ended by SIGTERM"),
    ],
)
@pytest.mark.parametrize("order", ["bad a b", "a b bad"])
async def test_a_crash_is_the_error_of_the_call_that_caused_it(ask, write, fault, how, order):
    agent = write(BESIDE_OTHERS.format(fault=fault))
    outcomes = dict(
        zip(order.split(), await asyncio.gather(*(ask(agent, it) for it in order.split())), strict=True)
    )
    bad = outcomes.pop("bad")
    assert bad.status == "died"
    assert f"its process {how}" in bad.value
    assert "last words" in bad.value
    assert [(it.value, it.was_restarted) for it in outcomes.values()] == [("Hi", True)] * 2


async def test_a_crash_that_does_not_repeat_is_not_passed_over(ask, write):
    agent = write(BESIDE_OTHERS.format(fault="count('struck') > 1 or os.abort()"))
    for outcome in await asyncio.gather(*(ask(agent, it) for it in ("bad", "a", "b"))):
        assert outcome.status == "died"
        assert "may be another conversation's" in outcome.value


async def test_a_runaway_regex_times_out_alone_and_is_not_run_twice(ask, write, tmp_path):
    agent = write(BESIDE_OTHERS.format(fault="runaway()"))
    outcomes = await asyncio.gather(*(ask(agent, it, seconds=1) for it in ("a", "bad", "b")))
    assert [it.status for it in outcomes] == ["returned", "overdue", "returned"]
    assert (tmp_path / "struck").read_text() == "x"


@pytest.mark.parametrize("fault", ["runaway()", "time.sleep(600)", "while True: pass"])
async def test_an_async_call_that_blocks_for_ever_is_interrupted_and_the_others_go_on(ask, write, fault):
    agent = write(f"""
        async def f(m):
            if m[0]["content"] == "bad":
                note("struck")
                {fault}
            while not count("struck"):
                await asyncio.sleep(0.01)
            return "Hi"
    """)
    outcomes = await asyncio.gather(*(ask(agent, it, seconds=0.7) for it in ("a", "bad", "b")))
    assert [it.status for it in outcomes] == ["returned", "overdue", "returned"]


async def test_an_async_call_that_cannot_be_interrupted_loses_its_process(ask, write):
    agent = write("""
        async def f(m):
            if m[0]["content"] == "bad":
                signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals())
                time.sleep(600)
            return "Hi"
    """)
    outcomes = await asyncio.gather(ask(agent, "bad", seconds=0.1), ask(agent, seconds=1))
    assert [it.status for it in outcomes] == ["overdue", "returned"]


async def test_an_endless_loop_is_stopped_at_its_timeout(ask, write, tmp_path):
    agent = write("def spin():\n while True: pass\ndef f(m):\n try: spin()\n finally: note('stopped')")
    assert (await ask(agent, seconds=0.2)).status == "overdue"
    wait_until((tmp_path / "stopped").exists)


async def test_a_cancelled_call_is_cancelled_in_the_child(ask, write, tmp_path):
    agent = write("async def f(m):\n try: note('begun'); await asyncio.sleep(600)\n finally: note('stopped')")
    asking = asyncio.create_task(ask(agent))
    await asyncio.to_thread(wait_until, (tmp_path / "begun").exists)
    asking.cancel()
    await asyncio.to_thread(wait_until, (tmp_path / "stopped").exists)


async def test_a_check_never_passes_on_state_that_a_crash_wiped(ask, write):
    write("refunds = []", "db.py")
    agent = write("""
        import db
        WORD, CALLS = "Hi", 0
        def was_idle(m): return not CALLS
        def f(m):
            global CALLS
            CALLS += 1
            db.refunds.append(1)
            return os._exit(1) if m[0]["content"] == "bad" else WORD
        def greets(m): return bool(WORD)
    """)
    rules = write("import db\ndef total(): return len(db.refunds)\ndef f(m): return not total()", "rules.py")
    await ask(agent, "before")
    await ask(agent, "bad")
    assert (await ask(rules, "before", kind="check")).status == "lost"
    assert (await ask(agent.replace(":f", ":was_idle"), "before", kind="check")).status == "lost"
    assert (await ask(agent.replace(":f", ":greets"), "before", kind="check")).value is True
    await ask(agent, "after")
    assert (await ask(rules, "after", kind="check")).value is False


@pytest.mark.parametrize("ending", ["close", "crash"])
async def test_the_agents_own_processes_end_with_it(ask, runner, write, ending):
    agent = write("""
        def f(m):
            if m[0]["content"] == "crash":
                os._exit(0)
            daemon = subprocess.check_output("setsid sleep 600 >/dev/null & echo $!", shell=True)
            return [os.getppid(), os.getpid(), subprocess.Popen(["sleep", "600"]).pid, int(daemon)]
    """)
    pids = (await ask(agent)).value
    assert not any(map(is_gone, pids))
    await ask(agent, "crash") if ending == "crash" else runner.close()
    assert all(map(is_gone, pids))
