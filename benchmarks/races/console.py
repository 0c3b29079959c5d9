"""How the time to open a run in the console grows with its conversations."""

import json
import os
import re
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from benchmarks.chromium import find_chromium
from benchmarks.report import Goal, Report, Row
from benchmarks.work import BenchmarkError

if TYPE_CHECKING:
    from playwright.sync_api import Browser

_SPARRING = str(Path(sys.executable).with_name("sparring"))
_ROUNDS = 5
_REPETITIONS = 4
_PATIENCE_MS = 600_000
_FLAGS = ["--disable-background-networking", "--no-proxy-server"]
_COLD, _AGAIN = "From a server that has just restarted", "Again, in a new browser"
_UNSEEN = "(no goal) Once, for a run made while no server was up"


def race(scale: float) -> Report:
    from playwright.sync_api import sync_playwright

    if not (path := find_chromium()):
        raise BenchmarkError("there is no Chromium on PATH; run `make chromium`")
    sizes = [200, max(round(20_000 * scale / _REPETITIONS), 50) * _REPETITIONS]
    with (
        tempfile.TemporaryDirectory(prefix="sparring-console-") as folder,
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=path, args=_FLAGS) as browser,
    ):
        times = _measure(browser, Path(folder), sizes)
    small, large = f"{sizes[0]:,} conversations (ms)", f"Of {sizes[1]:,} (ms)"
    figures: list[Row] = [
        {"Opening": name, small: few, large: many, "Ratio": many / few} for name, (few, many) in times.items()
    ]
    method = (
        "Two imported runs, in which a third of the conversations fail. The clock runs from asking for the "
        "run's address, in a Chromium with an empty cache, until the pass rate, the causes and the first "
        f"page of conversations are drawn. Each figure with a goal is the median of {_ROUNDS}, and the two "
        "runs take turns at going first."
    )
    goals = [Goal(name, times[name][1] / times[name][0], "at most", 2) for name in (_COLD, _AGAIN)]
    note = (
        "A server indexes results as they come, and the newest runs when it starts. The last row opens the "
        "large run the moment that the first server is up, and so waits for that."
    )
    return Report(method, figures, goals, [note])


def _measure(browser: "Browser", folder: Path, sizes: list[int]) -> dict[str, list[float]]:
    environment = {name: it for name, it in os.environ.items() if not re.match("SPARRING_(SERVER|API)", name)}
    environment["SPARRING_HOME"] = str(folder / "home")
    runs = [(_import(folder, size, environment), size) for size in sizes]
    with _server(environment) as link:
        unseen = [_open(browser, link, *run) for run in reversed(runs)][::-1]
    samples: dict[str, list[list[float]]] = {_COLD: [[], []], _AGAIN: [[], []]}
    for number in range(_ROUNDS):
        with _server(environment) as link:
            for taken in samples.values():
                for place in (number % 2, 1 - number % 2):
                    taken[place].append(_open(browser, link, *runs[place]))
    medians = {name: [statistics.median(it) for it in taken] for name, taken in samples.items()}
    return medians | {_UNSEEN: unseen}


def _import(folder: Path, size: int, environment: dict[str, str]) -> str:
    messages = [{"role": role, "content": "Some words. " * 20} for role in ("user", "assistant") * 4]
    records = (
        {"case": f"case {number // _REPETITIONS}", "messages": messages, "passed": number % 3 > 0}
        for number in range(size)
    )
    file = folder / f"of-{size}.jsonl"
    file.write_text("".join(f"{json.dumps(record)}\n" for record in records))
    done = subprocess.run([_SPARRING, "import", file], env=environment, capture_output=True, text=True)
    if done.returncode or not (found := re.search(r"\b[0-9a-f]{16}\b", done.stderr + done.stdout)):
        raise BenchmarkError(f"the import failed: {done.stderr}")
    return found[0]


@contextmanager
def _server(environment: dict[str, str]) -> Iterator[str]:
    """Gives the link that signs in."""
    command = [_SPARRING, "up", "--port", "0"]
    with subprocess.Popen(
        command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as process:
        try:
            if not (process.stdout and (link := process.stdout.readline().strip())):
                raise BenchmarkError("`sparring up` did not start")
            yield link
        finally:
            process.terminate()


def _open(browser: "Browser", link: str, run_id: str, size: int) -> float:
    with browser.new_context() as context:
        context.set_default_timeout(_PATIENCE_MS)
        context.request.get(link)
        page = context.new_page()
        page.goto(f"{link.partition('/auth/')[0]}/w/default/runs/{run_id}", wait_until="commit")
        # Timed in the page, frame by frame: Playwright looks less and less often as it waits.
        taken: float = page.evaluate(
            """async (words) => {
                while (!words.every((it) => document.body?.textContent.includes(it))) {
                    await new Promise(requestAnimationFrame);
                    if (document.querySelector("[role=alert]")) return -1;
                }
                return performance.now();
            }""",
            ["95% interval", "Example:", f"1 to 25 of {size:,}"],
        )
    if taken < 0:
        raise BenchmarkError(f"the page of the run of {size:,} showed an error")
    return taken
