import os
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from sparring.cli.destination import json_destination, write_array
from sparring.cli.exits import Refused, say
from sparring.cli.options import json_option

if TYPE_CHECKING:
    from sparring.v1.subscription_service_pb2 import CreateSubscriptionResponse, Subscription

# An event or a job that is larger travels by reference.
_SERVER_SETTINGS = "max_payload: 8MB\n"


@click.group()
def subscription() -> None:
    """Let other teams read this workspace's events from NATS."""


@subscription.command()
@click.argument("name")
@click.option("--type", "event_type", default="", help="Only this event, such as VerdictReady.")
@click.option("--run", "run_id", default="", help="Only this run's events.")
@click.option("--from-beginning", is_flag=True, help="Start with the oldest event that the bus holds.")
def create(name: str, event_type: str, run_id: str, from_beginning: bool) -> None:
    """Make a subscription, and print its credentials as JSON. They are not shown again."""
    from sparring.cli.loop import run_async
    from sparring.v1.subscription_service_pb2 import Subscription
    from sparring_runtime.text import dump_json, pack

    asked = Subscription(
        name=pack(name), event_type=pack(event_type), run_id=pack(run_id), from_beginning=from_beginning
    )
    made = run_async(_create(asked))
    click.echo(dump_json(_object(made.subscription) | _object(made.access), indent=2))


@subscription.command("list")
@json_option
def list_subscriptions(json_path: str | None) -> None:
    """List subscriptions, oldest first."""
    from sparring.cli.loop import run_async
    from sparring_runtime.text import dump_json, readable

    destination = json_destination(json_path)
    found = run_async(_list())
    if destination:
        with destination.open() as out:
            write_array(out, (dump_json(_object(it)) for it in found))
            out.write(b"\n")
    elif not found:
        click.echo("There are no subscriptions.")
    else:
        for it in found:
            click.echo(f"{it.id}  {it.subject}  {readable(it.name)!r}")


@subscription.command()
@click.argument("subscription_id", metavar="ID")
def show(subscription_id: str) -> None:
    """Print a subscription as JSON, without its credentials."""
    from sparring.cli.loop import run_async
    from sparring_runtime.text import dump_json, pack

    click.echo(dump_json(_object(run_async(_get(pack(subscription_id)))), indent=2))


@subscription.command()
@click.argument("subscription_id", metavar="ID")
def delete(subscription_id: str) -> None:
    """Delete a subscription, which cuts its subscribers off at once."""
    from sparring.cli.loop import run_async
    from sparring_runtime.text import pack

    run_async(_delete(pack(subscription_id)))
    click.echo(f"Subscription {subscription_id} is deleted.")


@subscription.command("nats-config")
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path))
@click.option(
    "--address",
    default="nats://127.0.0.1:4222",
    show_default=True,
    help="Where the services reach NATS. Separate several with commas.",
)
def nats_config(folder: Path, address: str) -> None:
    """Write the accounts for a NATS server of your own, and the services' settings for it."""
    from sparring_runtime.events.accounts import make_accounts
    from sparring_runtime.events.credentials import without_login

    accounts = make_accounts(lambda _: os.urandom(32), bearer=False)
    try:
        url = without_login(address).replace("://", f"://{accounts.services_login}@", 1)
    except ValueError as error:
        raise Refused(f"--address: {error}; write it as nats://HOST:PORT") from error
    files = {
        folder / "accounts.conf": _SERVER_SETTINGS + accounts.server_config,
        folder / "services.env": f"SPARRING_NATS_URL={url}\n",
        folder / "gateway.env": f"SPARRING_NATS_ACCOUNT_SEED={accounts.subscribers_seed}\n",
    }
    if taken := next((path for path in files if os.path.lexists(path)), None):
        raise Refused(f"{taken} exists, and new keys would lock everyone out; name another folder")
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        for path, text in files.items():
            with open(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "w") as file:
                file.write(text)
    except OSError as error:
        raise Refused(f"cannot write to {folder}: {error.strerror}") from error
    say(f"Start NATS with: nats-server --jetstream --store_dir DATA --config {folder / 'accounts.conf'}")
    say("Give every service the variable in services.env, and the gateway also that in gateway.env.")


@subscription.command("update-accounts")
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
def update_accounts(file: Path) -> None:
    """Bring your own NATS server's accounts up to this release. All logins and streams stay.

    FILE is the accounts.conf of `nats-config`, or the .env of `sparring new-secrets`.
    """
    from sparring_ops.stack.files import write_private
    from sparring_runtime.events import accounts

    try:
        mode = file.stat().st_mode
        write_private(file.resolve(), accounts.update_accounts(file.read_text()), durable=True)
        file.chmod(mode)
    except ValueError as error:
        raise Refused(f"{file}: {error}") from error
    except OSError as error:
        raise Refused(f"cannot change {file}: {error.strerror}") from error
    say(f"Updated {file}. Give it to every NATS server, and restart each.")


@asynccontextmanager
async def _subscriptions(*others: str, changes: bool = False) -> AsyncIterator[Any]:
    from sparring.cli.session import Work, connect
    from sparring.v1.subscription_service_pb2_grpc import SubscriptionServiceStub

    # Only a command with work to do connects to the bus.
    async with connect(["gateway", *others], Work() if changes else None) as session:
        yield SubscriptionServiceStub(session.client.channel_to("gateway"))


async def _create(asked: "Subscription") -> "CreateSubscriptionResponse":
    from sparring.v1.subscription_service_pb2 import CreateSubscriptionRequest

    others = ["orchestrator"] if asked.run_id else []
    async with _subscriptions(*others, changes=True) as service:
        request = CreateSubscriptionRequest(subscription=asked)
        made: CreateSubscriptionResponse = await service.CreateSubscription(request)
    return made


async def _list() -> list["Subscription"]:
    from sparring.v1.subscription_service_pb2 import ListSubscriptionsRequest

    found: list[Subscription] = []
    request = ListSubscriptionsRequest()
    async with _subscriptions() as service:
        while True:
            page = await service.ListSubscriptions(request)
            found += page.subscriptions
            if not page.next_page_token:
                return found
            request.page_token = page.next_page_token


async def _get(subscription_id: str) -> "Subscription":
    from sparring.v1.subscription_service_pb2 import GetSubscriptionRequest

    async with _subscriptions() as service:
        found: Subscription = await service.GetSubscription(
            GetSubscriptionRequest(subscription_id=subscription_id)
        )
    return found


async def _delete(subscription_id: str) -> None:
    from sparring.v1.subscription_service_pb2 import DeleteSubscriptionRequest

    async with _subscriptions(changes=True) as service:
        await service.DeleteSubscription(DeleteSubscriptionRequest(subscription_id=subscription_id))


def _object(message: Any) -> dict[str, Any]:
    from google.protobuf.json_format import MessageToDict

    return MessageToDict(message, preserving_proto_field_name=True, always_print_fields_with_no_presence=True)
