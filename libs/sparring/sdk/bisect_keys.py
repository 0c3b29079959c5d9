"""Finds the keys that were written in two runs' suites, for a bisect on the local home."""

from collections.abc import Sequence
from contextlib import suppress

from sparring.sdk.local_setup import key_uses
from sparring.v1.run_pb2 import Run
from sparring.v1.suite_pb2 import RunConfig
from sparring_domain.suite import BadInput, Selection, load_suite
from sparring_domain.suite.inline_secrets import BASELINE_PREFIX, INLINE_PREFIX
from sparring_runtime.text import unpack


def written_keys_for(configs: Sequence[RunConfig], baseline: Run, candidate: Run) -> dict[str, str]:
    """They were never stored, so the files are read again.

    Often both runs came from one file, which has been edited since. So a key is taken only for the address
    that it is written beside now, and is otherwise left to the environment.
    """
    if not (uses := {use for config in configs for use in key_uses(config)}):
        return {}
    old, new = _keys_of(baseline), _keys_of(candidate)
    keys = {}
    for name, address in uses:
        written = new | old if name.startswith(BASELINE_PREFIX) else old | new
        if key := written.get((name.replace(BASELINE_PREFIX, INLINE_PREFIX), address)):
            keys[name] = key
    return keys


def _keys_of(run: Run) -> dict[tuple[str, str], str]:
    with suppress(BadInput):
        cell = Selection(cells=[unpack(run.cell.name)] if run.cell.name else ())
        suite = load_suite(run.config.suite_path, cell, for_judging=True)
        return {use: suite.secrets[use[0]] for use in key_uses(suite.config) if use[0] in suite.secrets}
    return {}
