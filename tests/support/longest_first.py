"""Starts the files with the longest tests first, so that no worker is left alone with one at the end."""

LONGEST = (
    "tests/faults/test_hard_conditions.py",
    "tests/faults/test_chaos.py",
    "tests/retention/test_tiers.py",
    "tests/faults/test_replicas.py",
    "tests/gateway/edge/test_whole_api.py",
    "tests/retention/test_erasure.py",
    "tests/end_to_end/test_services_apart.py",
    # At the head of a stretch they stay with one worker, and so share one server and one browser.
    "tests/console/",
    "tests/deploy/test_package.py",
    "tests/deploy/test_drills.py",
)


def longest_first(items, workers):
    """xdist's worksteal deals each worker one stretch of the list. Each stretch opens with long files."""
    files = [[it for it in items if it.nodeid.startswith(name)] for name in LONGEST]
    rest = [it for it in items if not it.nodeid.startswith(LONGEST)]
    ordered = []
    for worker in range(workers):
        opening = [it for file in files[worker::workers] for it in file]
        room = max(0, (len(items) - len(ordered)) // (workers - worker) - len(opening))
        ordered += opening + rest[:room]
        rest = rest[room:]
    return ordered + rest
