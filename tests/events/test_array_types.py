from sparring.v1.events_pb2 import RunFailed, TurnProduced
from sparring_runtime.events.claims import Claims


async def test_the_log_and_claims_need_no_query_about_array_types(log, new_database, monkeypatch, cleanup):
    database, connections = new_database(), []
    connect = database.connect

    async def connect_and_keep():
        connections.append(await connect())
        return connections[-1]

    monkeypatch.setattr(database, "connect", connect_and_keep)
    log, claims = type(log)(database), Claims(database)
    cleanup.callback(claims.close)
    events = [RunFailed(), TurnProduced(turn={"content": "\0é"}), TurnProduced(turn={"index": 3})]
    await log.append("s", 0, events)
    stored = await log.read_keys([("s", 1), ("s", 2), ("s", 3)])
    assert [it.message() for it in stored.values()] == events
    assert await claims.take("name")
    has_no_text = await database.fetch("SELECT content IS NULL FROM events ORDER BY version")
    assert [it[0] for it in has_no_text] == [True, False, True]
    for connection in connections:
        # asyncpg would have prepared its query about types, and the server would list it.
        prepared = await connection.fetch("SELECT statement FROM pg_prepared_statements")
        assert not [it for it in prepared if "pg_type" in it[0]]
