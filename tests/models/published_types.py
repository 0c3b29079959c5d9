"""Checks a request against a provider's own Python types."""

from collections.abc import Iterator
from functools import cache

from pydantic import TypeAdapter

_adapter = cache(TypeAdapter)


def check_request(published, body):
    """Fails also for a field that the type does not know, which pydantic would pass over."""
    _check_kept(body, _adapter(published).validate_python(body), "request")


def _check_kept(sent, kept, path):
    if isinstance(sent, dict):
        assert sent.keys() <= kept.keys(), f"{path} has the unknown {sent.keys() - kept.keys()}"
        for key, value in sent.items():
            _check_kept(value, kept[key], f"{path}.{key}")
    elif isinstance(sent, list):
        # An Iterable is validated only as it is read.
        items = list(kept) if isinstance(kept, Iterator) else kept
        for place, (one, other) in enumerate(zip(sent, items, strict=True)):
            _check_kept(one, other, f"{path}[{place}]")
