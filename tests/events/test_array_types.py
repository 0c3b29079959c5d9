from datetime import UTC, datetime

from sparring_runtime.events.database import Database


async def test_arrays_go_both_ways_with_no_query_about_their_types(shared_home):
    arrays = {
        "bool": [True, None],
        "bytea": [b"\0", b""],
        "int": [-1, 2**31 - 1],
        "bigint": [2**40],
        "timestamptz": [datetime(2026, 1, 2, tzinfo=UTC)],
    }
    query = "SELECT " + ", ".join(f"${number}::{name}[]" for number, name in enumerate(arrays, 1))
    connection = await Database(shared_home.addresses.postgres_url("judge"), "judge").connect()
    try:
        # asyncpg would have prepared its query about types, and the server would list it.
        assert list(await connection.fetchrow(query, *arrays.values())) == list(arrays.values())
        prepared = await connection.fetch("SELECT statement FROM pg_prepared_statements")
    finally:
        await connection.close()
    assert [it[0] for it in prepared if "pg_prepared_statements" not in it[0]] == [query]
