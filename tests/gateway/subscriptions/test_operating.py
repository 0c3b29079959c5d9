import socket

import pytest
from click.testing import CliRunner

from sparring.cli.commands.new_secrets import generate
from sparring.cli.commands.subscription import subscription
from sparring.cli.exits import Refused
from sparring_gateway.subscriptions.settings import read_settings
from sparring_runtime.events.accounts import make_accounts
from sparring_runtime.events.credentials import Key
from sparring_runtime.hosting.host import CannotStart
from sparring_runtime.hosting.settings import Settings
from tests.gateway.subscriptions.scene import STREAM, OwnNats, Scene, eventually, refusal, scene_on
from tests.support.hosted import hosted, new_caller

SEED, URL = "SPARRING_NATS_ACCOUNT_SEED", "SPARRING_NATS_PUBLIC_URL"
ACCOUNTS = make_accounts(lambda name: name.encode().ljust(32), bearer=False)
SIGNED_IN = f"nats://{ACCOUNTS.services_login}@127.0.0.1:4222"


async def test_a_lost_store_gets_its_consumers_back_but_not_the_deleted_ones(shared_home, tmp_path):
    caller = new_caller()
    with OwnNats(tmp_path) as server:
        async with scene_on(shared_home, server) as scene:
            deleted = await scene.create(caller)
            for _ in range(3):
                await scene.publish(caller, "moves the sequence on")
            kept = await scene.create(caller)
            await scene.delete(caller, deleted.subscription.id)
            server.lose_everything()

            async def is_back():
                if not scene.host.bus.generation or not await scene.jetstream.streams_info():
                    return False
                return kept.access.consumer in await scene.consumers()

            await eventually(is_back)
            await scene.publish(caller, "first in the new stream")
            assert await (await scene.connect(kept)).take(1) == ["first in the new stream"]

            await scene.jetstream.add_consumer(STREAM, durable_name="the_operators_own")
            await scene.jetstream.add_consumer(STREAM, durable_name=deleted.access.consumer)

            async def is_gone():
                return deleted.access.consumer not in await scene.consumers()

            await eventually(is_gone)
            assert "the_operators_own" in await scene.consumers()


def without_lookups(sign_jwt):
    """Signs accounts as they were before subscribers could look their consumer up."""
    return lambda key, public_key, name, claims: sign_jwt(
        key, public_key, name, {it: claims[it] for it in claims if it != "mappings"}
    )


async def test_updated_accounts_keep_their_events_and_let_old_credentials_look_up(shared_home, tmp_path):
    caller = new_caller()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Key, "sign_jwt", without_lookups(Key.sign_jwt))
        server = OwnNats(tmp_path)
    with server:
        async with scene_on(shared_home, server) as scene:
            made = await scene.create(caller)
            await scene.publish(caller, "before")
            assert await (await scene.connect(made)).take(1) == ["before"]
            await scene.publish(caller, "kept")

    updated = CliRunner().invoke(subscription, ["update-accounts", str(tmp_path / "accounts.conf")])
    assert updated.exit_code == 0
    with server:
        async with scene_on(shared_home, server) as scene:
            subscriber = await scene.connect(made)
            info = await subscriber.client.jetstream(timeout=20).consumer_info(STREAM, made.access.consumer)
            assert info.name == made.access.consumer
            # The server was killed, and may have lost the acknowledgement.
            assert await subscriber.take(1) == ["kept"] or await subscriber.take(1) == ["kept"]


def test_updating_an_env_file_changes_only_the_operator_and_the_accounts(tmp_path):
    before, path = generate(), tmp_path / ".env"
    path.write_text("".join(f"{name}={value}\n" for name, value in before.items()))
    assert CliRunner().invoke(subscription, ["update-accounts", str(path)]).exit_code == 0
    after = dict(line.split("=", 1) for line in path.read_text().splitlines())
    assert [name for name in before if before[name] != after[name]] == ["NATS_OPERATOR", "NATS_ACCOUNTS"]

    path.write_text(f"NATS_LOGIN={before['NATS_LOGIN']}")
    assert isinstance(CliRunner().invoke(subscription, ["update-accounts", str(path)]).exception, Refused)
    assert path.read_text() == f"NATS_LOGIN={before['NATS_LOGIN']}"


async def test_on_a_nats_without_accounts_the_gateway_runs_and_says_what_it_needs(shared_home, tmp_path):
    caller = new_caller()
    with OwnNats(tmp_path, accounts=False) as server:
        async with scene_on(shared_home, server) as scene:
            code, message = await refusal(scene.create(caller))
            assert code == "FAILED_PRECONDITION"
            assert "sparring subscription nats-config" in message and SEED in message
            assert not (await scene.list(caller)).subscriptions


async def test_a_local_command_leaves_the_public_port_to_sparring_up(shared_home):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        address = f"127.0.0.1:{taken.getsockname()[1]}"
        async with hosted(shared_home, ["gateway"], owner="command", public_listen=address) as host:
            assert (await Scene(host, None).create(new_caller())).access.credentials


def served(nats_url, home):
    return Settings(listen="", nats_url=nats_url, postgres_urls={}, home=home)


@pytest.mark.parametrize(
    ("variable", "value", "nats_url", "cause"),
    [
        (SEED, "SAnonsense", SIGNED_IN, "not the seed"),
        (SEED, Key("user", bytes(32)).seed, SIGNED_IN, "not the seed"),
        (SEED, ACCOUNTS.subscribers_seed, "nats://token@127.0.0.1:4222", "signs in to no account"),
        (SEED, Key("account", b"services".ljust(32)).seed, SIGNED_IN, "the services' own account"),
        (URL, "nats://token@127.0.0.1:4222", SIGNED_IN, "with no login"),
        ("SPARRING_SUBSCRIPTIONS_PER_WORKSPACE", "-1", SIGNED_IN, "whole number"),
    ],
    ids=range(6),
)
def test_a_wrong_setting_stops_the_start_and_is_named(tmp_path, variable, value, nats_url, cause):
    with pytest.raises(CannotStart, match=f"{variable}.*{cause}"):
        read_settings({variable: value}, served(nats_url, tmp_path))


def test_subscribers_are_never_told_the_services_login(tmp_path):
    hosting = served(f"{SIGNED_IN},tls://user:password@127.0.0.1:4223", tmp_path)
    assert read_settings({}, hosting).public_url == "nats://127.0.0.1:4222,tls://127.0.0.1:4223"
    assert read_settings({URL: "tls://127.0.0.1:443"}, hosting).public_url == "tls://127.0.0.1:443"


def test_the_operators_files_are_private_and_never_overwritten(tmp_path):
    assert CliRunner().invoke(subscription, ["nats-config", str(tmp_path)]).exit_code == 0
    written = {path: path.read_text() for path in tmp_path.iterdir()}
    assert {path.stat().st_mode & 0o777 for path in written} == {0o600}
    assert isinstance(CliRunner().invoke(subscription, ["nats-config", str(tmp_path)]).exception, Refused)
    assert {path: path.read_text() for path in tmp_path.iterdir()} == written
