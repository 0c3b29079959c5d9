import asyncio
import json

import pytest

from sparring_providers.sandbox import BadScript, ScriptFailed, check_script, run_script
from sparring_runtime.text import pack

ORDER = {"ARGS": {"price": 12.5, "count": 3, "note": "order A-17 of 2024-02-28"}}
EVERYDAY = {
    "python": """
import json, math, re
from datetime import date, timedelta
day = date.fromisoformat(ARGS["note"][-10:]) + timedelta(days=2)
if __name__ == "__main__":
    print(json.dumps({"total": math.floor(ARGS["price"] * ARGS["count"]),
                      "id": re.search(r"A-(\\d+)", ARGS["note"]).group(1), "due": f"{day}"}))
""",
    "javascript": """
const { price, count, note } = ARGS;
const day = new Date(Date.parse(note.slice(-10)) + 2 * 86400e3).toISOString().slice(0, 10);
console.error("not part of the result");
const total = Math.floor(price * count);
console.log(JSON.stringify({ total, id: /A-(\\d+)/.exec(note)[1], due: await day }));
return; // as Node allows""",
}


@pytest.mark.parametrize("language", EVERYDAY)
async def test_an_everyday_script_prints_its_result(language):
    check_script(language, EVERYDAY[language])
    result = await run_script(language, EVERYDAY[language], ORDER)
    assert json.loads(result.printed) == {"total": 37, "id": "17", "due": "2024-03-01"}


@pytest.mark.parametrize(
    ("language", "source"),
    [
        ("python", "pair = (n + 1, text)\nhidden = 1"),
        ("javascript", "const pair = [n + 1, text], hidden = 1"),
    ],
)
async def test_the_named_variables_come_back_with_their_text_whole(language, source):
    text = pack("nul \0, half \ud83d, é")
    inputs = {"n": 1, "text": text, "not a name": 0, "class": 0}
    result = await run_script(language, source, inputs, outputs=["pair", "unset"])
    assert result.variables == {"pair": [2, text]}


@pytest.mark.parametrize(
    ("language", "source", "cause"),
    [
        ("python", "x = 1\ny = (x +\n", "line 2: SyntaxError"),
        ("python", "import json\nimport requests", 'line 2: the sandbox has no module "requests"'),
        ("python", "def f():\n    yield 1", "line 2: NotImplementedError"),
        ("javascript", "let a = 1;\n\nlet b = ;", "line 3: SyntaxError"),
        ("javascript", "if (a) {", "line 1: SyntaxError"),
        ("ruby", "puts 1", 'the language is "ruby"'),
        pytest.param("python", "#" * 300_000, "longer than the limit", id="long"),
    ],
)
def test_a_script_that_cannot_run_is_refused_with_its_line(language, source, cause):
    with pytest.raises(BadScript, match=cause):
        check_script(language, source)


@pytest.mark.parametrize(("language", "source"), [("python", "1 / 0"), ("javascript", "null.x")])
def test_checking_runs_nothing(language, source):
    assert check_script(language, source) is None


@pytest.mark.parametrize(
    ("language", "source", "cause"),
    [
        ("python", "a = 1\nARGS['size']", "line 2: KeyError"),
        ("python", "def f(): return f()\nf()", "RecursionError"),
        ("python", "x = 'a' * 10**10", "128 MiB of memory"),
        ("python", "for _ in range(20): print('a' * 100000)", "limit of 1 MiB"),
        ("python", "import os\nos.environ['HOME']", "no files, network or environment"),
        ("javascript", "let a = 1;\nARGS.size.x", "line 2: TypeError"),
        ("javascript", "throw 'no stock'", "no stock"),
        ("javascript", "function f() { f() } f()", "call stack"),
        ("javascript", "new Uint8Array(1e9)", "128 MiB of memory"),
        ("javascript", "for (;;) console.log('a'.repeat(100000))", "limit of 1 MiB"),
        ("javascript", "await new Promise(() => {})", "never happens"),
    ],
)
async def test_a_script_that_fails_says_why_and_the_next_one_runs(language, source, cause):
    with pytest.raises(ScriptFailed, match=cause):
        await run_script(language, source, ORDER)
    assert (await run_script(language, "print(1 + 1)", {})).printed == "2\n"


@pytest.mark.parametrize(
    ("language", "source"),
    [("python", "\nprint(open({!r}).read())"), ("javascript", "\nprint(require('fs').readFileSync({!r}))")],
)
async def test_a_script_cannot_open_a_file(language, source, tmp_path):
    (file := tmp_path / "note.txt").write_text("private")
    with pytest.raises(ScriptFailed, match=r"line 2: .*a script has no files"):
        await run_script(language, source.format(str(file)), {})


@pytest.mark.parametrize(
    ("language", "source"),
    [
        ("python", "while True:\n    try:\n        while True: pass\n    except BaseException: pass"),
        ("javascript", "for (;;) { try { for (;;); } catch {} }"),
        ("javascript", "/^(a+)+$/.test('a'.repeat(60) + 'b')"),
    ],
)
async def test_an_endless_script_is_stopped_while_the_loop_goes_on(language, source):
    running = asyncio.ensure_future(run_script(language, source, {}, seconds=0.2))
    turns = 0
    while not running.done():
        turns += 1
        await asyncio.sleep(0.005)
    assert turns > 1
    with pytest.raises(ScriptFailed, match=r"ran longer than the limit of 0\.2 s"):
        await running


@pytest.mark.parametrize(
    ("language", "first", "second"),
    [("python", "left = 1", "print(left)"), ("javascript", "globalThis.left = 1", "print(left)")],
)
async def test_one_script_leaves_nothing_for_the_next(language, first, second):
    await run_script(language, first, {})
    with pytest.raises(ScriptFailed, match="not defined"):
        await run_script(language, second, {})
