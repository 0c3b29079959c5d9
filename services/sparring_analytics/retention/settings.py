"""Retention's settings."""

import re
from collections.abc import Mapping
from pathlib import Path

from pydantic import Field

from sparring_runtime.hosting.environment import EnvironmentSettings
from sparring_runtime.hosting.readiness import CannotStart


class RetentionSettings(EnvironmentSettings):
    hot_days: int = Field(30, ge=1, le=36_500, description="When rows move to the warm tier.")
    transcript_days: int = Field(
        365, ge=1, le=36_500, description="How long after a run has finished its transcripts are deleted."
    )
    storage_policy: str = Field(
        "",
        description="A ClickHouse storage policy, whose last volume is the warm tier. Without one, rows stay"
        " where they are until they expire.",
    )
    archive: str = Field(
        "",
        description="For archived reports: a folder's absolute path, or `s3://BUCKET/PREFIX` with the usual"
        " `AWS_*` variables. By default `archive` in the home.",
    )


def read_settings(environment: Mapping[str, str], home: Path) -> RetentionSettings:
    settings = RetentionSettings.read(environment)
    if (hot := settings.hot_days) > (kept := settings.transcript_days):
        if "hot_days" in settings.model_fields_set:
            raise CannotStart(
                f"SPARRING_HOT_DAYS is {hot}, more than SPARRING_TRANSCRIPT_DAYS, which is {kept}"
            )
        settings.hot_days = kept
    if not re.fullmatch(r"[\w-]*", policy := settings.storage_policy, re.ASCII):
        raise CannotStart(f'SPARRING_STORAGE_POLICY is "{policy}"; use the name of a ClickHouse policy')
    settings.archive = settings.archive or str(home.absolute() / "archive")
    if not re.fullmatch(r"/.*|s3://[\w.-]+(/.*)?", settings.archive):
        # It is not quoted back, since a URL may hold a key.
        raise CannotStart("SPARRING_ARCHIVE must be a folder's absolute path, or s3://BUCKET/PREFIX")
    return settings
