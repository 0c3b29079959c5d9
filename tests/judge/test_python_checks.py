import pytest

from sparring.v1.suite_pb2 import RunConfig
from sparring_domain.judging.preflight import setup_problems
from sparring_runtime.text import pack
from tests.judge.conversations import case, chat, check, error_of, finding
from tests.user_code.runners import runner  # noqa: F401

pytestmark = pytest.mark.usefixtures("runner")

SOURCE = """\
import asyncio, pathlib, sys, threading
pathlib.Path(__file__).with_name("loaded").touch()
released = threading.Event()

def crashes(messages):
    assert False, "oh"
def exits(messages):
    sys.exit(0)
def forgets(messages):
    pass
def says_no(messages):
    return "no"
def hangs(messages):
    return released.wait()
async def blocks(messages):
    return released.wait()
def is_short(messages):
    return len(messages[-1]["content"]) < 5
async def explains(messages):
    await asyncio.sleep(0)
    return False, f"it said {messages[-1]['content']}"
"""


@pytest.fixture
def file(tmp_path):
    path = tmp_path / "rules.py"
    path.write_text(SOURCE)
    return path


@pytest.mark.parametrize(("said", "passed"), [(pack("\ud800"), True), ("Far too long.", False)])
async def test_a_function_gets_the_messages_as_they_were_and_decides(file, said, passed):
    assert (await finding(check("python", f"{file}:is_short"), chat(said))).passed == passed


async def test_an_async_function_can_say_why(file):
    result = await finding(check("python", f"{file}:explains"), chat(pack("\ud800")))
    assert (result.passed, result.detail) == (False, pack("it said \ud800"))


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("crashes", "AssertionError: oh (rules.py:6)"),
        ("exits", "SystemExit"),
        ("forgets", "returned None"),
        ("says_no", "returned 'no'"),
        ("absent", "no function"),
    ],
)
async def test_a_crash_or_a_vague_answer_is_an_error_never_a_pass_or_a_fail(file, name, cause):
    assert cause in await error_of(check("python", f"{file}:{name}"), chat("Hi."))


@pytest.mark.parametrize("name", ["hangs", "blocks"])
async def test_a_function_that_hangs_is_given_up_on(file, name):
    assert "did not finish" in await error_of(check("python", f"{file}:{name}"), chat("Hi."), timeout_ms=50)


async def test_a_server_refuses_a_python_check_without_running_its_file(file):
    written = check("python", f"{file}:is_short")
    assert "local runs only" in await error_of(written, chat("Hi."), local=False)
    assert "local runs only" in setup_problems(RunConfig(), [case(written)], local=False)[0]
    assert not file.with_name("loaded").exists()


def test_each_problem_of_the_set_up_is_said_once_with_its_place(file):
    broken = case(check("python", f"{file}:is_short"), check("regex", "("))
    config = RunConfig(judge={"metrics": [{"metric": "warmth"}]})
    metric, pattern = setup_problems(config, [broken] * 500, local=True)

    assert "warmth" in metric
    assert pattern.startswith('case "Refund", checks[1]: ')
    assert "RE2" in pattern
