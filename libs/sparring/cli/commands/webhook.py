from typing import Any

import click

from sparring.cli import flags
from sparring.cli.calls import Api, is_local
from sparring.cli.exits import Refused, Unfinished, say
from sparring.cli.output import Output, as_object, json_output, print_json
from sparring.cli.secret_input import from_input, from_variable
from sparring.v1 import webhook_service_pb2
from sparring.v1.webhook_service_pb2_grpc import WebhookServiceStub
from sparring_runtime.text import pack_json

# Extra arguments are refused below, since Click's own message would print them.
_TAKES_A_URL = {"allow_extra_args": True}
_LARGEST_PAGE = 1000
_id_argument = click.argument("webhook_id", metavar="ID")
_event_option = click.option(
    "--event",
    "event_types",
    multiple=True,
    metavar="EVENT",
    help="GateFailed, ProductionConversationFailed, or a public event such as RunCompleted. May be repeated.",
)
_from_env_option = click.option("--from-env", metavar="VARIABLE", help="Take the URL from this variable.")


@click.group()
def webhook() -> None:
    """Send this workspace's events to a URL, or its failures to Slack."""


@webhook.command(context_settings=_TAKES_A_URL)
@click.argument("name")
@_event_option
@click.option("--format", type=click.Choice(["json", "slack"]), help="json, unless it is Slack's.")
@click.option(
    "--url", help="Others on this machine can see it here. Leave it out for a URL with a key in it."
)
@_from_env_option
def create(url: str | None, from_env: str | None, **fields: Any) -> None:
    """Make a webhook, and print it as JSON with its signing secret, which is not shown again.

    The URL comes from a hidden prompt, or from standard input. With no --event, it gets GateFailed and
    ProductionConversationFailed.
    """
    _refuse_extra_arguments()
    made = _call("CreateWebhook", webhook=fields | {"url": _url(url, from_env)})
    print_json(made["webhook"] | {"secret": made["secret"]})
    if is_local():
        say("Its events are sent while `sparring up` runs in this home, and wait for it up to 7 days.")


@webhook.command("list")
@json_output
def list_webhooks(output: Output) -> None:
    """List webhooks, oldest first. URLs and secrets are never shown."""
    rows = _call("ListWebhooks", page_size=_LARGEST_PAGE)["webhooks"]
    columns = ("id", "name", "host", "events", "state")
    output.show_rows(rows, columns, _webhook_cells, empty="There are no webhooks.")


@webhook.command()
@_id_argument
def show(webhook_id: str) -> None:
    """Print a webhook as JSON."""
    print_json(_call("GetWebhook", webhook_id=webhook_id))


@webhook.command(context_settings=_TAKES_A_URL)
@_id_argument
@click.option("--name", help="A new name.")
@_event_option
@click.option("--url", help="A new URL, or - to take it from a hidden prompt or standard input.")
@_from_env_option
@click.option("--pause/--resume", "paused", default=None, help="Events during a pause are never sent.")
def update(webhook_id: str, url: str | None, from_env: str | None, **fields: Any) -> None:
    """Change a webhook. --event replaces its events."""
    _refuse_extra_arguments()
    url = None if url is None and from_env is None else _url(url, from_env)
    if not (changes := {field: it for field, it in (fields | {"url": url}).items() if it not in (None, ())}):
        raise Refused("name what to change: --name, --event, --url, --from-env, --pause or --resume")
    mask = {"paths": list(changes)}
    print_json(_call("UpdateWebhook", webhook={"id": webhook_id, **changes}, update_mask=mask))


@webhook.command()
@_id_argument
def delete(webhook_id: str) -> None:
    """Delete a webhook and its deliveries, sent or not."""
    _call("DeleteWebhook", webhook_id=webhook_id)
    click.echo(f"Webhook {webhook_id} is deleted.")


@webhook.command()
@_id_argument
def rotate(webhook_id: str) -> None:
    """Print a new signing secret. For 24 hours, requests are signed with the last one too."""
    click.echo(_call("RotateWebhookSecret", webhook_id=webhook_id)["secret"])


@webhook.command()
@_id_argument
def test(webhook_id: str) -> None:
    """Send a test event now. Exits with 3 if the receiver does not take it."""
    (attempt,) = _call("TestWebhook", webhook_id=webhook_id)["attempts"]
    if attempt["error"]:
        raise Unfinished(attempt["error"])
    click.echo(f"Delivered: HTTP {attempt['http_status']} in {attempt['duration_ms']} ms.")


@webhook.command()
@_id_argument
@click.option("--status", type=click.Choice(["pending", "delivered", "failed"]), help="Only these.")
@flags.limit(type=click.IntRange(1, _LARGEST_PAGE), default=50, help="How many.")
@json_output
def deliveries(webhook_id: str, status: str | None, limit: int, output: Output) -> None:
    """Show a webhook's delivery log, newest first."""
    rows = _call("ListWebhookDeliveries", webhook_id=webhook_id, status=status, page_size=limit)["deliveries"]
    columns = ("id", "time", "event", "status", "attempts", "last")
    output.show_rows(rows, columns, _delivery_cells, empty="There are no deliveries.")


@webhook.command()
@_id_argument
@click.argument("delivery_id", metavar="[DELIVERY]", default="")
def retry(webhook_id: str, delivery_id: str) -> None:
    """Send one delivery again, or all that are pending or failed."""
    queued = _call("RetryWebhookDeliveries", webhook_id=webhook_id, delivery_id=delivery_id)
    click.echo(f"Deliveries queued: {queued['delivery_count']}.")


def _refuse_extra_arguments() -> None:
    if click.get_current_context().args:
        raise Refused("there are too many arguments; pipe the URL in, or use --from-env or --url")


def _url(given: str | None, variable: str | None) -> str:
    if variable is not None:
        if given is not None:
            raise Refused("give --url or --from-env, not both")
        return from_variable("--from-env", variable)
    return from_input("URL") if given is None or given == "-" else given


def _webhook_cells(it: dict[str, Any]) -> dict[str, Any]:
    counts = (
        f"{it[f'{status}_count']} {status}" for status in ("pending", "failed") if it[f"{status}_count"]
    )
    state = ["paused" if it["paused"] else "active", *filter(None, [it["paused_reason"]]), *counts]
    return {"events": ", ".join(it["event_types"]), "state": ", ".join(state)}


def _delivery_cells(delivery: dict[str, Any]) -> dict[str, Any]:
    last = "".join(it["error"] or f"HTTP {it['http_status']}" for it in delivery["attempts"][-1:])
    return {
        "time": delivery["event_time"][:19] + "Z",
        "event": delivery["event_type"],
        "attempts": delivery["attempt_count"],
        "last": last,
    }


def _call(method: str, **fields: Any) -> dict[str, Any]:
    request = getattr(webhook_service_pb2, f"{method}Request")(**pack_json(fields))

    answer = as_object(Api(WebhookServiceStub, ["resource"]).call(lambda api: getattr(api, method)(request)))
    # The URL is never given back, and an empty one would mislead.
    for it in (answer, answer.get("webhook", {}), *answer.get("webhooks", ())):
        it.pop("url", None)
    return answer
