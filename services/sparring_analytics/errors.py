"""The errors of analytics: the user's bad query, or a failure of the store."""

import re

from sparring_runtime.events.outage import StoreUnavailable
from sparring_runtime.extras import MissingExtra, install_command

# ClickHouse's codes for trouble with the disk, the network, the load or the account, whatever the statement.
_NOT_THE_STATEMENT = {74, 75, 76, 192, 193, 194, 201, 202, 209, 210, 243, 252, 452, 516}
_CODE = re.compile(r"Code: (\d+)\. DB::\w*Exception: ")
_VERSION = re.compile(r" \(version \d.*", re.DOTALL)


class BadQuery(Exception):
    """The user's query is mistaken, or would do more than read."""


class NotInstalled(StoreUnavailable, MissingExtra):
    """The `analytics` extra is missing."""


class StatementRefused(StoreUnavailable):
    """ClickHouse found fault with a statement. When the statement is a user's, this becomes a `BadQuery`."""


def engine_error(error: Exception) -> StoreUnavailable:
    """An error of chDB's or clickhouse-connect's, without their wrapping."""
    text = str(error)
    found = _CODE.search(text)
    if found is None:
        return StoreUnavailable(f"ClickHouse failed: {text}")
    message = _VERSION.sub("", _CODE.sub("", text[found.start() :])).strip()
    if int(found[1]) in _NOT_THE_STATEMENT:
        return StoreUnavailable(f"ClickHouse failed: {message}")
    return StatementRefused(message)


def missing_extra(package: str) -> StoreUnavailable:
    return NotInstalled(f"Analytics needs {package}. Install it with: {install_command('analytics')}")
