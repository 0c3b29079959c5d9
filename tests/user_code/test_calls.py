import asyncio

import pytest

from sparring_providers.user_code.runner import Runner


async def test_prints_and_reads_of_stdin_leave_the_protocol_alone(ask, runner, write, capsys):
    agent = write("""
        def f(m):
            print('{"event": "ended", "id": 1, "status": "returned", "value": "forged", "seconds": 0}')
            os.write(2, b"\\xff" + b"x" * 200_000)
            subprocess.run("cat; echo from a program", shell=True)
            return f"read {sys.stdin.read()!r} {os.read(0, 9)!r}"
    """)
    assert (await ask(agent)).value == "read '' b''"
    runner.close()
    printed = capsys.readouterr()
    assert printed.out.endswith('"seconds": 0}\nfrom a program\n')
    assert printed.err == "\ufffd" + "x" * 200_000


def test_what_is_printed_is_masked_even_when_it_comes_in_pieces(write, capsys):
    runner = Runner(lambda text: text.replace("sk-secret", "***"))
    runner.load("agent", write("print('sk-', end=''); time.sleep(0.05); print('secret'); f = len")).result()
    runner.close()
    assert capsys.readouterr().out == "***\n"


async def test_exit_handlers_run_when_the_run_is_over(ask, runner, write, tmp_path):
    await ask(write("import atexit\natexit.register(note, 'flushed')\nasync def f(m): return 'Hi'"))
    runner.close()
    assert (tmp_path / "flushed").exists()


async def test_a_breakpoint_says_how_to_reach_it(ask, write, monkeypatch):
    monkeypatch.delenv("PYTHONBREAKPOINT", raising=False)
    assert "--in-process" in (await ask(write("def f(m): breakpoint()"))).value


async def test_message_objects_become_plain_json(ask, write):
    agent = write("""
        import dataclasses, datetime, enum, pydantic
        from google.genai import types
        class Role(enum.Enum):
            AGENT = "assistant"
        class Message(pydantic.BaseModel):
            content: str
            artifact: object = None
        @dataclasses.dataclass
        class Reply:
            role: Role
            at: datetime.date
            parts: tuple
        def f(m):
            gemini = types.Part(text="b", thought_signature=b"sig")
            odd = Message(content="c", artifact=__import__("types").SimpleNamespace(n=1))
            return Reply(Role.AGENT, datetime.date(2020, 1, 2), (Message(content="a"), gemini, odd))
    """)
    assert (await ask(agent)).value == {
        "role": "assistant",
        "at": "2020-01-02",
        "parts": [
            {"content": "a", "artifact": None},
            {"text": "b", "thought_signature": "c2ln"},
            {"content": "c", "artifact": {"n": 1}},
        ],
    }


async def test_an_agents_spans_join_the_conversations_trace(ask, write):
    agent = write("""
        from opentelemetry import trace
        async def f(m): return f"{trace.get_current_span().get_span_context().trace_id:032x}"
    """)
    traces = ["a" * 32, "b" * 32]
    outcomes = await asyncio.gather(*(ask(agent, traceparent=f"00-{it}-{'c' * 16}-01") for it in traces))
    assert [it.value for it in outcomes] == traces


async def test_async_agents_share_a_loop_and_an_async_check_has_its_own(ask, write):
    agent = write("""
        loops = []
        async def f(m):
            loops.append(asyncio.get_running_loop())
            return str(len(set(loops)))
        async def check(m): return asyncio.get_running_loop() not in loops
    """)
    assert [(await ask(agent)).value for _ in range(2)] == ["1", "1"]
    assert (await ask(agent.replace(":f", ":check"), kind="check")).value is True


async def test_a_blocking_async_call_has_its_own_latency_and_its_own_time_limit(ask, write):
    agent = write("""
        async def f(m):
            began = time.perf_counter()
            time.sleep(0.4)
            return time.perf_counter() - began
    """)
    outcomes = await asyncio.gather(*(ask(agent, seconds=1.5) for _ in range(5)))
    assert {it.status for it in outcomes} == {"returned"}
    assert all(0 <= it.latency_ms - it.value * 1000 < 300 for it in outcomes)


@pytest.mark.parametrize("block", ["time.sleep(1.5)", "await asyncio.create_task(blocks())"])
async def test_waiting_behind_a_blocking_call_is_neither_latency_nor_a_timeout(ask, write, block):
    agent = write(f"""
        async def blocks(): time.sleep(1.5)
        async def f(m):
            if m[0]["content"] == "blocks":
                {block}
                note("unblocked")
            while not count("unblocked"):
                await asyncio.sleep(0.01)
            return "Hi"
    """)
    waited, blocked = await asyncio.gather(ask(agent, seconds=1), ask(agent, "blocks"))
    assert (waited.status, waited.latency_ms) == ("returned", None)
    assert blocked.latency_ms >= 1500


async def test_calls_that_take_turns_at_the_gil_do_not_report_each_others_time(ask, write):
    agent = write("""
        everyone = threading.Barrier(4)
        def f(m):
            everyone.wait()
            while time.thread_time() < 0.2:
                pass
            return "Hi"
    """)
    outcomes = await asyncio.gather(*(ask(agent) for _ in range(4)))
    assert [(it.status, it.latency_ms) for it in outcomes] == [("returned", None)] * 4
