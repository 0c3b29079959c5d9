"""How the time for a filtered page of cases grows with their number."""

import asyncio
import json
import statistics
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path

from benchmarks.report import Goal, Report, Row
from benchmarks.work import BenchmarkError
from sparring.v1.case_service_pb2 import CaseFilter, ImportCasesRequest, ListCasesRequest
from sparring.v1.case_service_pb2_grpc import CaseServiceStub
from sparring_ops.stack import Stack
from sparring_runtime.hosting.host import Host
from sparring_runtime.hosting.settings import Settings

_PAGE = 50
_ROUNDS = 60
_IMPORTED_AT_ONCE = 5000
# This many cases are rare, however many there are in all.
_RARE = 10
_FILTERS = {
    "tag on half": CaseFilter(tags=["half"]),
    "tag on 1%": CaseFilter(tags=["hundredth"]),
    f"tag on {_RARE} cases": CaseFilter(tags=["rare"]),
    "tag on none": CaseFilter(tags=["absent"]),
    "two common tags that never meet": CaseFilter(tags=["half", "other-half"]),
    "difficulty of a third": CaseFilter(difficulty="hard"),
    f"status of {_RARE} cases": CaseFilter(status="archived"),
    "word in all": CaseFilter(text="order"),
    f"word in {_RARE} cases": CaseFilter(text="zeppelin"),
    "tag, difficulty, status and word": CaseFilter(
        tags=["half"], difficulty="hard", status="active", text="order"
    ),
}


def race(scale: float) -> Report:
    sizes = [max(round(size * scale), _RARE) for size in (10_000, 100_000)]
    with tempfile.TemporaryDirectory(prefix="sparring-catalogue-") as folder:
        # As root, Postgres runs as a user of its own, who must be able to enter.
        Path(folder).chmod(0o755)
        stacks = [Stack(Path(folder) / name, ["resource"]) for name in ("few", "many")]
        with stacks[0] as few, stacks[1] as many:
            settings = [
                Settings(
                    listen=f"unix:{addresses.socket_dir}/catalogue",
                    nats_url=addresses.nats_url,
                    postgres_urls={"resource": addresses.postgres_url("resource")},
                    home=Path(folder),
                    is_embedded=True,
                    takes_work=False,
                )
                for addresses in (few, many)
            ]
            times = asyncio.run(_measure(settings, sizes))
    figures: list[Row] = [
        {
            "Filter": name,
            f"{sizes[0]:,} cases (ms)": small,
            f"{sizes[1]:,} cases (ms)": large,
            "Ratio": large / small,
        }
        for name, (small, large) in times.items()
    ]
    worst = max(large / small for small, large in times.values())
    method = (
        f"The first page of {_PAGE} from ListCases, over gRPC, from two homes that differ in their number "
        f"of cases. The homes are asked in turn; each figure is the median of {_ROUNDS} calls."
    )
    return Report(method, figures, [Goal("Worst filter, ten times the cases", worst, "at most", 2)])


async def _measure(settings: Sequence[Settings], sizes: Sequence[int]) -> dict[str, list[float]]:
    hosts = [Host(it) for it in settings]
    try:
        homes = []
        for host, size in zip(hosts, sizes, strict=True):
            await host.start(["resource"])
            homes.append(CaseServiceStub(host.channel("resource")))
            for start in range(0, size, _IMPORTED_AT_ONCE):
                cases = [_case(number, size) for number in range(start, min(start + _IMPORTED_AT_ONCE, size))]
                await homes[-1].ImportCases(ImportCasesRequest(text=json.dumps(cases)))
        times = {}
        for name, wanted in _FILTERS.items():
            request = ListCasesRequest(filter=wanted, page_size=_PAGE)
            samples: list[list[float]] = [[] for _ in homes]
            for _ in range(_ROUNDS):
                for home, taken in zip(homes, samples, strict=True):
                    started = time.perf_counter()
                    await home.ListCases(request)
                    taken.append((time.perf_counter() - started) * 1000)
            for home, size in zip(homes, sizes, strict=True):
                if [it.definition.name for it in (await home.ListCases(request)).cases] != _expected(
                    wanted, size
                ):
                    raise BenchmarkError(f'the page for "{name}" among {size:,} cases is wrong')
            times[name] = [statistics.median(taken) for taken in samples]
        return times
    finally:
        for host in hosts:
            await host.close()


def _case(number: int, size: int) -> dict[str, str | list[str]]:
    is_rare = (number + 1) % (size // _RARE) == 0
    item = "zeppelin" if is_rare else "mouse"
    return {
        "name": f"Case {number}",
        "tags": ["other-half" if number % 2 else "half"]
        + ["hundredth"] * (number % 100 == 0)
        + ["rare"] * is_rare,
        "difficulty": "normal" if number % 3 else "hard",
        "status": "archived" if is_rare else "active",
        "initial_message": f"Where is my order of a {item} from shop {number % 977}",
    }


def _expected(wanted: CaseFilter, size: int) -> list[str]:
    names = []
    for case in (_case(number, size) for number in range(size)):
        if (
            all(tag in case["tags"] for tag in wanted.tags)
            and wanted.difficulty in ("", case["difficulty"])
            and wanted.status in ("", case["status"])
            and wanted.text in case["initial_message"]
        ):
            names.append(str(case["name"]))
    return names[:_PAGE]
