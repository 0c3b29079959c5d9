"""Accounts whose settings an operator has constrained. The engine itself enforces the constraints."""

import io

import pytest

from sparring_analytics import StoreUnavailable, open_store
from tests.support.clickhouse_http import running_clickhouse
from tests.support.homes import quick_folder

PROFILES = """
<bounded>
  <max_result_bytes>5000000</max_result_bytes><async_insert>1</async_insert><use_query_cache>1</use_query_cache>
  <query_cache_nondeterministic_function_handling>ignore</query_cache_nondeterministic_function_handling>
  <query_cache_system_table_handling>ignore</query_cache_system_table_handling>
  <wait_for_async_insert>0</wait_for_async_insert>
  <constraints><max_execution_time><max>20</max></max_execution_time><async_insert><const/></async_insert></constraints>
</bounded>
<reader><readonly>2</readonly></reader>
<hasty>
  <wait_for_async_insert>0</wait_for_async_insert>
  <constraints><wait_for_async_insert><const/></wait_for_async_insert></constraints>
</hasty>
"""


@pytest.fixture(scope="module")
def session_of():
    folder = quick_folder()
    with running_clickhouse(folder / "data", PROFILES) as url:
        yield lambda user: open_store(url.replace("//", f"//{user}:password@"), folder).session()


async def test_a_profiles_stricter_limits_hold_and_its_cache_and_batching_hide_no_row(session_of):
    async with session_of("bounded") as session:
        await session.execute("CREATE TABLE notes (n UInt8) ENGINE = MergeTree ORDER BY n")
        for count in ("1", "2"):
            await session.insert("notes", b'{"n": 1}')
            assert await session.execute("SELECT sum(n) FROM notes") == count
        sql = "SELECT getSetting('max_execution_time') AS seconds, getSetting('max_result_bytes') AS bytes"
        await session.select(sql, rows := io.BytesIO(), session.database)
    assert rows.getvalue() == b'{"seconds":20,"bytes":5000000}\n'


@pytest.mark.parametrize(
    ("user", "cause"),
    [
        ("reader", "account is read-only"),
        ("hasty", "fixes wait_for_async_insert at 0, and analytics needs 1"),
    ],
)
async def test_a_profile_that_analytics_cannot_work_under_is_named(session_of, user, cause):
    with pytest.raises(StoreUnavailable, match=cause):
        async with session_of(user):
            pass
