"""Times the embedded servers. Usage: python -m tests.stack.timing"""

import tempfile
from statistics import median
from time import perf_counter

from sparring_ops.stack import Stack
from tests.stack.probes import ROLES


def milliseconds(action):
    started = perf_counter()
    action()
    return (perf_counter() - started) * 1000


with tempfile.TemporaryDirectory() as home:
    first, second = Stack(home, ROLES, say=print), Stack(home, ROLES)
    print(f"first start {milliseconds(first.acquire):.0f} ms")
    first.release()
    steps = {
        "start": first.acquire,
        "join": second.acquire,
        "check": second.revive,
        "leave": second.release,
        "stop": first.release,
    }
    rounds = [{name: milliseconds(step) for name, step in steps.items()} for _ in range(21)]
    for name in steps:
        print(f"{name} {median(times[name] for times in rounds):.2f} ms")
