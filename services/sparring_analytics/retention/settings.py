"""Retention's settings."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from sparring_runtime.hosting.host import CannotStart

_MOST_DAYS = 36_500


@dataclass(frozen=True)
class RetentionSettings:
    hot_days: int
    transcript_days: int
    # Empty when there is no warm tier.
    storage_policy: str
    # An absolute path, or s3://BUCKET/PREFIX.
    archive: str


def read_settings(environment: Mapping[str, str], home: Path) -> RetentionSettings:
    transcript_days = _days(environment, "SPARRING_TRANSCRIPT_DAYS", 365)
    hot_days = _days(environment, "SPARRING_HOT_DAYS", min(30, transcript_days))
    if hot_days > transcript_days:
        raise CannotStart(
            f"SPARRING_HOT_DAYS is {hot_days}, more than SPARRING_TRANSCRIPT_DAYS, which is {transcript_days}"
        )
    policy = environment.get("SPARRING_STORAGE_POLICY", "")
    if not re.fullmatch(r"[\w-]*", policy, re.ASCII):
        raise CannotStart(f'SPARRING_STORAGE_POLICY is "{policy}"; use the name of a ClickHouse policy')
    archive = environment.get("SPARRING_ARCHIVE") or str(home.absolute() / "archive")
    if not re.fullmatch(r"/.*|s3://[\w.-]+(/.*)?", archive):
        # It is not quoted back, since a URL may hold a key.
        raise CannotStart("SPARRING_ARCHIVE must be a folder's absolute path, or s3://BUCKET/PREFIX")
    return RetentionSettings(hot_days, transcript_days, policy, archive)


def _days(environment: Mapping[str, str], name: str, default: int) -> int:
    given = environment.get(name) or str(default)
    if not (re.fullmatch("[0-9]{1,5}", given) and 1 <= int(given) <= _MOST_DAYS):
        raise CannotStart(f'{name} is "{given}"; use a whole number of days, from 1 to {_MOST_DAYS}')
    return int(given)
