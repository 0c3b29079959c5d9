from pathlib import Path

import pytest

from sparring_analytics.retention.settings import read_settings
from sparring_runtime.hosting.host import CannotStart


def test_by_default_rows_are_hot_for_30_days_and_transcripts_last_a_year():
    expected = {"hot_days": 30, "transcript_days": 365, "storage_policy": "", "archive": "/home/archive"}
    assert dict(read_settings({}, Path("/home"))) == expected


def test_a_short_life_for_transcripts_shortens_the_hot_days():
    assert read_settings({"SPARRING_TRANSCRIPT_DAYS": "7"}, Path("/home")).hot_days == 7


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("SPARRING_TRANSCRIPT_DAYS", "0"),
        ("SPARRING_TRANSCRIPT_DAYS", "1y"),
        ("SPARRING_HOT_DAYS", "366"),
        ("SPARRING_STORAGE_POLICY", "it's"),
        ("SPARRING_ARCHIVE", "reports"),
    ],
)
def test_a_wrong_setting_is_named(name, value):
    with pytest.raises(CannotStart, match=name):
        read_settings({name: value}, Path("/home"))
