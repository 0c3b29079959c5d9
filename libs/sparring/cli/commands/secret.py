import os
import sys
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Any

import click

from sparring.cli.destination import json_destination
from sparring.cli.exits import Refused, Unfinished, say
from sparring.cli.options import json_option


@click.group()
def secret() -> None:
    """Keep the keys that a server fills in for ${NAME}. A local run reads its environment instead."""


# Extra arguments are refused below, since Click's own message would print them.
@secret.command("set", context_settings={"allow_extra_args": True})
@click.argument("name")
@click.option(
    "--host",
    "hosts",
    multiple=True,
    required=True,
    metavar="HOST[:PORT]",
    help="Where the value may be sent. May be repeated.",
)
@click.option("--from-env", metavar="VARIABLE", help="Take the value from this environment variable.")
@click.pass_context
def set_secret(context: click.Context, name: str, hosts: tuple[str, ...], from_env: str | None) -> None:
    """Store a secret, or replace it. The value comes from a hidden prompt, or from standard input."""
    from sparring.cli.loop import run_async
    from sparring.v1.secret_service_pb2 import SetSecretRequest
    from sparring_runtime.text import pack

    if context.args or "=" in name:
        raise Refused("the value is never an argument, which others can see; pipe it in, or use --from-env")
    request = SetSecretRequest(name=pack(name), value=pack(_value(from_env)), hosts=map(pack, hosts))
    stored = run_async(_call("SetSecret", request))
    click.echo(f"Stored {stored.name} for {', '.join(stored.hosts)}.")
    if not os.environ.get("SPARRING_SERVER"):
        say("It is for runs on `sparring up` in this home; a local run reads its environment.")


@secret.command("list")
@json_option
def list_secrets(json_path: str | None) -> None:
    """List names, hosts and dates. Values are never shown."""
    from sparring.v1.secret_service_pb2 import ListSecretsRequest

    _show("ListSecrets", ListSecretsRequest(), "secrets", ("name", "hosts", "updated_at"), json_path)


@secret.command()
@click.argument("name")
@json_option
def history(name: str, json_path: str | None) -> None:
    """Show who set or deleted a secret, and when."""
    from sparring.v1.secret_service_pb2 import ListSecretChangesRequest
    from sparring_runtime.text import pack

    request = ListSecretChangesRequest(name=pack(name))
    _show("ListSecretChanges", request, "changes", ("time", "action", "actor", "hosts"), json_path)


@secret.command()
@click.argument("name")
def delete(name: str) -> None:
    """Delete a secret's value. Runs that still need it fail."""
    from sparring.cli.loop import run_async
    from sparring.v1.secret_service_pb2 import DeleteSecretRequest
    from sparring_runtime.text import pack

    run_async(_call("DeleteSecret", DeleteSecretRequest(name=pack(name))))
    click.echo(f"Deleted {name}.")


@secret.command()
def rotate() -> None:
    """Re-encrypt values under the current master key.

    On the local home, this covers every workspace and first replaces the generated key. To rotate a
    provider's key, set it again.
    """
    from sparring.cli.loop import run_async
    from sparring.v1.secret_service_pb2 import ReencryptSecretsRequest

    done = run_async(_call("ReencryptSecrets", ReencryptSecretsRequest()))
    click.echo(f"Secrets re-encrypted: {done.reencrypted_count}.")
    if done.unreadable_count:
        raise Unfinished(
            f"secrets that no master key opens: {done.unreadable_count}; "
            "put their key back in SPARRING_SECRET_KEYS, or set them again"
        )


def _value(variable: str | None) -> str:
    if variable is not None:
        if not os.environ.get(variable):
            raise Refused("--from-env: no such variable is set; give its name, with no $")
        return os.environ[variable]
    if sys.stdin.isatty():
        return str(click.prompt("Value", hide_input=True, err=True))
    return os.fsdecode(sys.stdin.buffer.read()).rstrip("\r\n")


def _show(method: str, request: Any, field: str, columns: tuple[str, ...], json_path: str | None) -> None:
    from google.protobuf.json_format import MessageToDict

    from sparring.cli.listing import show_rows
    from sparring.cli.loop import run_async

    destination = json_destination(json_path)
    rows = [
        MessageToDict(it, preserving_proto_field_name=True, always_print_fields_with_no_presence=True)
        for it in run_async(_all_pages(method, request, field))
    ]
    if not destination:
        rows = [row | {"hosts": ", ".join(row["hosts"])} for row in rows]
    show_rows(rows, columns, destination)


@asynccontextmanager
async def _method(name: str) -> AsyncIterator[Any]:
    from sparring.cli.session import connect
    from sparring.v1.secret_service_pb2_grpc import SecretServiceStub

    async with connect(["resource"]) as session:
        yield getattr(SecretServiceStub(session.client.channel_to("resource")), name)


async def _call(method: str, request: Any) -> Any:
    async with _method(method) as call:
        return await call(request)


async def _all_pages(method: str, request: Any, field: str) -> list[Any]:
    found: list[Any] = []
    async with _method(method) as call:
        while True:
            page = await call(request)
            found += getattr(page, field)
            if not page.next_page_token:
                return found
            request.page_token = page.next_page_token
