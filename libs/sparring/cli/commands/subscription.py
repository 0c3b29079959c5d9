import os
from pathlib import Path
from typing import Any

import click

from sparring.cli.calls import Api
from sparring.cli.exits import Refused, say
from sparring.cli.output import Output, as_object, json_output, print_json
from sparring.sdk.backend import LocalWork
from sparring.v1 import subscription_service_pb2 as messages
from sparring.v1.subscription_service_pb2_grpc import SubscriptionServiceStub
from sparring_runtime.events import accounts as nats_accounts
from sparring_runtime.events.credentials import without_login
from sparring_runtime.files import write_private
from sparring_runtime.text import pack, pack_json, readable

_SUBSCRIPTIONS = Api(SubscriptionServiceStub, ["gateway"])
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
def create(**asked: Any) -> None:
    """Make a subscription, and print its credentials as JSON. They are not shown again."""
    request = messages.CreateSubscriptionRequest(subscription=pack_json(asked))
    services = ["gateway", "orchestrator"] if asked["run_id"] else ["gateway"]
    made = Api(SubscriptionServiceStub, services, LocalWork()).call(
        lambda api: api.CreateSubscription(request)
    )
    print_json(as_object(made.subscription) | as_object(made.access))


@subscription.command("list")
@json_output
def list_subscriptions(output: Output) -> None:
    """List subscriptions, oldest first."""
    found = _SUBSCRIPTIONS.all_items(lambda api: api.ListSubscriptions, messages.ListSubscriptionsRequest())
    if output.has_json:
        output.write_rows(map(as_object, found))
    elif not found:
        click.echo("There are no subscriptions.")
    else:
        for it in found:
            click.echo(f"{it.id}  {it.subject}  {readable(it.name)!r}")


@subscription.command()
@click.argument("subscription_id", metavar="ID")
def show(subscription_id: str) -> None:
    """Print a subscription as JSON, without its credentials."""
    request = messages.GetSubscriptionRequest(subscription_id=pack(subscription_id))
    print_json(as_object(_SUBSCRIPTIONS.call(lambda api: api.GetSubscription(request))))


@subscription.command()
@click.argument("subscription_id", metavar="ID")
def delete(subscription_id: str) -> None:
    """Delete a subscription, which cuts its subscribers off at once."""
    request = messages.DeleteSubscriptionRequest(subscription_id=pack(subscription_id))
    Api(SubscriptionServiceStub, ["gateway"], LocalWork()).call(lambda api: api.DeleteSubscription(request))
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
    accounts = nats_accounts.make_accounts(lambda _: os.urandom(32), bearer=False)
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
    try:
        mode = file.stat().st_mode
        write_private(file.resolve(), nats_accounts.update_accounts(file.read_text()), durable=True)
        file.chmod(mode)
    except ValueError as error:
        raise Refused(f"{file}: {error}") from error
    except OSError as error:
        raise Refused(f"cannot change {file}: {error.strerror}") from error
    say(f"Updated {file}. Give it to every NATS server, and restart each.")
