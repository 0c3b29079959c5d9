import json
import sqlite3
from contextlib import closing

import pytest

from sparring_domain.environments.errors import EnvironmentFailed
from sparring_domain.suite.bad_input import BadInput
from tests.environments.outside import opened, suite_with

SCRIPT = """
CREATE TABLE orders (id TEXT PRIMARY KEY, status TEXT NOT NULL, photo BLOB);
CREATE TABLE refunds (
  id INTEGER PRIMARY KEY AUTOINCREMENT, order_id REFERENCES orders, cents CHECK (cents < 1000),
  at DEFAULT CURRENT_TIMESTAMP
);
CREATE TABLE "order lines" (order_id TEXT, place INTEGER, item, PRIMARY KEY (order_id, place));
CREATE TABLE notes (text);
INSERT INTO orders VALUES ('A-17', 'sent', x'00ff'), ('B-2', 'sent', NULL);
INSERT INTO notes VALUES ('first');
"""
REFUND = {
    "name": "refund",
    "parameters": {
        "properties": {"order": {"type": "string"}, "cents": {"type": "integer", "default": 5}},
        "required": ["order"],
    },
    "sql": """UPDATE orders SET status = 'refunded; :not_one?' WHERE id = :order; -- nor :this
              INSERT INTO refunds (order_id, cents) VALUES (:order, :cents);""",
}
FIND = {"name": "find", "sql": "SELECT id, status FROM orders WHERE id = :order"}
ENDLESS = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n)"


@pytest.fixture
def shop(tmp_path):
    (script := tmp_path / "shop.sql").write_text(SCRIPT)
    return {"sqlite": str(script), "tools": [REFUND, FIND]}


async def told(instance, name, **arguments):
    return json.loads((await instance.call(name, arguments)).content)


async def test_the_state_is_the_tables_by_primary_key_with_the_initial_state_applied(shop):
    initial = {
        "refunds": {"7": {"order_id": "C", "cents": 1}},
        "orders": {"A-17": {"status": "delivered"}, "B-2": None, "C": {"id": "C", "status": "new"}},
        "order lines": {'"A,1",2': {"item": ["pen"]}},
    }
    async with opened(shop | {"now": "2030-05-06T09:00:00+02:00"}, initial) as instance:
        assert await instance.state() == {
            "notes": {"1": {"text": "first"}},
            "order lines": {'"A,1",2': {"item": '["pen"]'}},
            "orders": {
                "A-17": {"status": "delivered", "photo": "00ff"},
                "C": {"status": "new", "photo": None},
            },
            "refunds": {"7": {"order_id": "C", "cents": 1, "at": "2030-05-06 07:00:00"}},
        }


async def test_a_call_is_one_transaction_whose_arguments_are_checked_and_bound(shop):
    async with opened(shop) as instance, opened(shop) as other:
        assert (
            "CHECK constraint failed" in (await told(instance, "refund", order="A-17", cents=1000))["error"]
        )
        assert "FOREIGN KEY" in (await told(instance, "refund", order="none"))["error"]
        assert "cents: '5' is not of type" in (await told(instance, "refund", order="A", cents="5"))["error"]
        assert "too large" in (await told(instance, "refund", order="A-17", cents=-(10**30)))["error"]
        assert "'order' is a required" in (await told(instance, "find"))["error"]
        assert "no argument id; it takes: order" in (await told(instance, "find", id="A-17"))["error"]
        assert await told(instance, "find", order="O'Brien's order") == []
        assert await instance.changes() == []

        assert await told(instance, "refund", order="A-17") == {"changed": 1}

        assert (await instance.state())["refunds"]["1"]["cents"] == 5
        assert await told(instance, "find", order="A-17") == [{"id": "A-17", "status": "refunded; :not_one?"}]
        assert await other.changes() == []


async def test_the_users_file_is_read_with_its_write_ahead_log_and_never_changed(tmp_path):
    with closing(sqlite3.connect(tmp_path / "shop.db")) as database:
        database.executescript(f"PRAGMA journal_mode = WAL; {SCRIPT}")
        before = {it: (it.stat().st_size, it.stat().st_mtime_ns) for it in tmp_path.iterdir()}

        async with opened({"sqlite": str(tmp_path / "shop.db"), "tools": [REFUND]}) as instance:
            assert await told(instance, "refund", order="B-2") == {"changed": 1}

        assert {it: (it.stat().st_size, it.stat().st_mtime_ns) for it in tmp_path.iterdir()} == before
        assert database.execute("SELECT count(*) FROM refunds").fetchone() == (0,)


async def test_endless_sql_is_the_tools_error_and_changes_nothing(shop):
    tools = [
        {"name": "spin", "sql": f"DELETE FROM notes; {ENDLESS} SELECT max(i) FROM n"},
        {"name": "flood", "sql": f"DELETE FROM notes; {ENDLESS} SELECT i FROM n"},
    ]
    async with opened(shop | {"tools": tools, "timeout_ms": 50}) as instance:
        assert await told(instance, "spin") == {"error": "it ran for longer than the limit of 50 ms"}
        assert await told(instance, "flood") == {"error": "it found more rows than the limit of 1,000"}
        assert await instance.changes() == []


async def test_the_clock_is_fixed_chance_is_seeded_and_the_user_has_tools_of_its_own(shop):
    sql = "SELECT date('now', '+1 day') AS day, strftime('%Y') AS year, date('2001-02-03') AS other"
    sql += ", random() AS n"
    rows = []
    for seed in (1, 1, 2):
        async with opened(shop | {"user_tools": [{"name": "look", "sql": sql}], "seed": seed}) as instance:
            assert (await instance.call("look", {})).is_error
            rows += json.loads((await instance.call("look", {}, by_user=True)).content)

    assert rows[0] == rows[1] != rows[2]
    assert rows[0] | {"n": 0} == {"day": "2025-01-02", "year": "2025", "other": "2001-02-03", "n": 0}


@pytest.mark.parametrize(
    ("tool", "cause"),
    [
        ({"sql": "SELECT * FROM order_s"}, r"tools\[0\].sql cannot be run: no such table: order_s"),
        ({"sql": "SELECT 1; ATTACH ':memory:' AS other"}, "may not attach a file"),
        ({"sql": "PRAGMA foreign_keys = OFF"}, "use a PRAGMA"),
        ({"sql": "DELETE FROM notes; COMMIT"}, "end a transaction"),
        ({"sql": "SELECT ?"}, "write :name"),
        ({"sql": "-- nothing"}, "has no statement"),
        ({"sql": "SELECT :a", "parameters": {"properties": {"b": {}}}}, "has :a, which is not among"),
        ({"sql": "SELECT :a", "parameters": {"properties": {"a": {"type": "text"}}}}, "schema is invalid"),
    ],
)
def test_a_tool_that_cannot_run_is_bad_input(shop, tool, cause):
    with pytest.raises(BadInput, match=cause):
        suite_with(shop | {"tools": [{"name": "bad"} | tool]})


@pytest.mark.parametrize(
    ("content", "cause"), [("id,status\n" * 20, "not a database"), ("", "has no tables")]
)
def test_a_file_that_is_no_database_is_bad_input(shop, tmp_path, content, cause):
    (tmp_path / "shop.db").write_text(content)
    with pytest.raises(BadInput, match=f"sqlite cannot be used: .*{cause}"):
        suite_with(shop | {"sqlite": str(tmp_path / "shop.db")})


async def test_a_tool_writes_no_file(shop, tmp_path):
    tools = [{"name": "copy", "sql": "VACUUM INTO :file"}]
    async with opened(shop | {"tools": tools}) as instance:
        assert "error" in await told(instance, "copy", file=str(tmp_path / "copy.db"))
    assert not (tmp_path / "copy.db").exists()


@pytest.mark.parametrize(
    ("initial", "cause"),
    [
        ({"order": {}}, "initial_state.order is not a table.*orders"),
        ({"orders": {"A-17": {"state": "x"}}}, "orders.A-17 cannot be used: orders has no column state"),
        ({"orders": {"C": {}}}, "orders.C cannot be used: NOT NULL"),
        ({"orders": [{"id": "C"}]}, "must be a map of rows by id"),
        ({"order lines": {"A": {}}}, "its key must be order_id,place"),
        ({"refunds": {"1": {"order_id": "none"}}}, "FOREIGN KEY"),
    ],
)
async def test_an_initial_state_that_does_not_fit_is_an_error_of_the_test(shop, initial, cause):
    with pytest.raises(EnvironmentFailed, match=cause):
        async with opened(shop, initial):
            pass
