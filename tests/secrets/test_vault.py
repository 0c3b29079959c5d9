import asyncio
import base64
import stat

import asyncpg
import pytest

from sparring_runtime.hosting.host import CannotStart
from tests.secrets.workspace import Workspace, refusal_of
from tests.support.hosted import hosted

OLD_KEY, NEW_KEY = (base64.b64encode(bytes([number]) * 32).decode() for number in (1, 2))


@pytest.fixture
async def host(shared_home):
    async with hosted(shared_home, ["resource"]) as host:
        yield host


@pytest.fixture
async def sql(shared_home):
    url = shared_home.addresses.postgres_url("resource")
    connection = await asyncpg.connect(url, server_settings={"search_path": "resource"})
    yield connection.fetch
    await connection.close()


async def test_a_secret_is_set_replaced_and_deleted_with_a_history_and_no_value_left(host, sql):
    ours = Workspace(host)
    first = await ours.set("KEY", "first", "API.Example.com.", "https://b.example.com:8443/v1")
    second = await ours.set("KEY", "second \x00🙂", "[::1]:80", etag=first.etag)
    rows = "SELECT 1 FROM secret_values WHERE workspace = $1"

    assert first.hosts == ["api.example.com", "b.example.com:8443"]
    assert (second.created_at, second.updated_by) == (first.updated_at, ours.caller.actor)
    assert await ours.values("KEY", "OTHER") == {"KEY": "second \x00🙂"}
    assert len(await sql(rows, ours.caller.workspace)) == 1
    assert (await refusal_of(ours.set("KEY", "late", etag=first.etag)))[0] == "ABORTED"
    assert (await refusal_of(ours.call("DeleteSecret", name="KEY", etag=first.etag)))[0] == "ABORTED"

    await ours.call("DeleteSecret", name="KEY")
    assert await sql(rows, ours.caller.workspace) == []
    assert (await ours.call("ListSecrets")).secrets == []
    page = await ours.call("ListSecretChanges", name="KEY", page_size=2)
    rest = await ours.call("ListSecretChanges", name="KEY", page_token=page.next_page_token)
    assert [(it.action, it.hosts) for it in (*page.changes, *rest.changes)] == [
        ("set", first.hosts),
        ("set", ["[::1]:80"]),
        ("deleted", []),
    ]


async def test_secrets_are_paged_by_name_and_confined_to_their_workspace(host):
    ours, theirs = Workspace(host), Workspace(host)
    for name in ("b", "A", "A_1"):
        await ours.set(name, "value")
    page = await ours.call("ListSecrets", page_size=2)
    rest = await ours.call("ListSecrets", page_token=page.next_page_token)

    assert [it.name for it in (*page.secrets, *rest.secrets)] == ["A", "A_1", "b"]
    assert (await theirs.call("ListSecrets")).secrets == []
    assert await theirs.values("A") == {}
    for method in ("GetSecret", "DeleteSecret", "ListSecretChanges"):
        assert (await refusal_of(theirs.call(method, name="A")))[0] == "NOT_FOUND"
    assert (await refusal_of(ours.call("FetchSecrets", names=["A"])))[0] == "PERMISSION_DENIED"


async def test_a_bad_request_names_its_field_and_changes_nothing(host):
    ours = Workspace(host)
    kept = await ours.set("KEY", "value")
    for field, bad in (
        ("name", {"name": "sk-in-the-wrong-field"}),
        ("value", {"value": "", "hosts": ["elsewhere.example.com"]}),
        ("value", {"value": "x" * 16_385}),
        ("hosts", {"hosts": []}),
        ("hosts[1]", {"hosts": ["a.example.com", "*.example.com"]}),
        ("hosts[0]", {"hosts": ["a.example.com:70000"]}),
    ):
        code, message = await refusal_of(
            ours.call("SetSecret", **{"name": "KEY", "value": "new", "hosts": ["h"]} | bad)
        )
        assert (code, message.partition(":")[0]) == ("INVALID_ARGUMENT", field)
        assert "sk-in" not in message
    assert (await ours.call("ListSecrets")).secrets == [kept]


async def test_racing_editors_leave_one_value_which_belongs_to_the_stored_hosts(host, sql):
    ours = Workspace(host)
    await asyncio.gather(*(ours.set("KEY", f"h{number}", f"h{number}") for number in range(6)))
    secret = await ours.call("GetSecret", name="KEY")

    assert await ours.values("KEY") == {"KEY": secret.hosts[0]}
    assert len((await ours.call("ListSecretChanges", name="KEY")).changes) == 6
    assert len(await sql("SELECT 1 FROM secret_values WHERE workspace = $1", ours.caller.workspace)) == 1


async def test_a_value_copied_to_another_workspace_in_the_database_does_not_open(host, sql):
    ours, theirs = Workspace(host), Workspace(host)
    await ours.set("KEY", "ours")
    await theirs.set("KEY", "theirs")
    await sql(
        "UPDATE secret_values SET sealed = (SELECT sealed FROM secret_values WHERE workspace = $1)"
        " WHERE workspace = $2",
        ours.caller.workspace,
        theirs.caller.workspace,
    )
    assert await theirs.values("KEY") == {"KEY": ""}
    await theirs.call("DeleteSecret", name="KEY")


async def test_the_generated_master_key_is_private_and_is_replaced_by_a_rotation(host, shared_home):
    ours = Workspace(host)
    await ours.set("KEY", "value")
    file = shared_home.path / "secrets" / "master-keys"
    before = file.read_text().split()

    assert (await ours.call("ReencryptSecrets")).reencrypted_count == 0
    assert file.read_text().split() == before
    assert (await ours.call("ReencryptSecrets", as_service=True)).reencrypted_count >= 1
    assert before[0] not in file.read_text()
    assert stat.S_IMODE(file.stat().st_mode) == 0o600
    assert await ours.values("KEY") == {"KEY": "value"}


async def test_an_operators_old_key_can_be_dropped_after_a_start_with_both(shared_home, monkeypatch, caplog):
    def resource(keys):
        monkeypatch.setenv("SPARRING_SECRET_KEYS", keys)
        return hosted(shared_home, ["resource"], is_embedded=False)

    async with resource(OLD_KEY) as host:
        caller = (ours := Workspace(host)).caller
        await ours.set("KEY", "value")
    async with resource(NEW_KEY) as host:
        assert await Workspace(host, caller).values("KEY") == {"KEY": ""}
    async with resource(f"{NEW_KEY},{OLD_KEY}"), asyncio.timeout(60):
        while "re-encrypted 1 secrets" not in caplog.text:
            await asyncio.sleep(0.01)
    async with resource(NEW_KEY) as host:
        assert await Workspace(host, caller).values("KEY") == {"KEY": "value"}
        await Workspace(host, caller).call("DeleteSecret", name="KEY")

    async with resource("") as host:
        code, message = await refusal_of(Workspace(host).set("KEY", "value"))
        assert (code, "SPARRING_SECRET_KEYS" in message) == ("FAILED_PRECONDITION", True)
    with pytest.raises(CannotStart, match="SPARRING_SECRET_KEYS: key 2 is not 32 bytes"):
        async with resource(f"{NEW_KEY},short"):
            pass
