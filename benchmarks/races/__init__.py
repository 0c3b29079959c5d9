"""The named benchmarks: one file each, from a scale to a report."""

from collections.abc import Callable

from benchmarks.races import (
    catalogue,
    causes,
    chat,
    console,
    latency,
    profile,
    prompts,
    scale,
    sizing,
    startup,
    state,
    storage,
    throughput,
    trends,
    watch,
)
from benchmarks.report import Report

RACES: dict[str, Callable[[float], Report]] = {
    "throughput": throughput.race,
    "profile": profile.race,
    "prompts": prompts.race,
    "latency": latency.race,
    "startup": startup.race,
    "watch": watch.race,
    "scale": scale.race,
    "storage": storage.race,
    "state": state.race,
    "catalogue": catalogue.race,
    "chat": chat.race,
    "trends": trends.race,
    "sizing": sizing.race,
    "console": console.race,
    "causes": causes.race,
}

__all__ = ["RACES"]
