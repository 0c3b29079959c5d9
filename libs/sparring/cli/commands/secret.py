from typing import Any

import click

from sparring.cli.calls import Api, is_local
from sparring.cli.exits import Refused, Unfinished, say
from sparring.cli.output import Output, as_object, json_output
from sparring.cli.secret_input import from_input, from_variable
from sparring.v1 import secret_service_pb2 as messages
from sparring.v1.secret_service_pb2_grpc import SecretServiceStub
from sparring_runtime.text import pack

_SECRETS = Api(SecretServiceStub, ["resource"])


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
    if context.args or "=" in name:
        raise Refused("the value is never an argument, which others can see; pipe it in, or use --from-env")
    value = from_input("Value") if from_env is None else from_variable("--from-env", from_env)
    request = messages.SetSecretRequest(name=pack(name), value=pack(value), hosts=map(pack, hosts))
    stored = _SECRETS.call(lambda api: api.SetSecret(request))
    click.echo(f"Stored {stored.name} for {', '.join(stored.hosts)}.")
    if is_local():
        say("It is for runs on `sparring up` in this home; a local run reads its environment.")


@secret.command("list")
@json_output
def list_secrets(output: Output) -> None:
    """List names, hosts and dates. Values are never shown."""
    found = _SECRETS.all_items(lambda api: api.ListSecrets, messages.ListSecretsRequest())
    output.show_rows(map(as_object, found), ("name", "hosts", "updated_at"), _hosts)


@secret.command()
@click.argument("name")
@json_output
def history(name: str, output: Output) -> None:
    """Show who set or deleted a secret, and when."""
    request = messages.ListSecretChangesRequest(name=pack(name))
    found = _SECRETS.all_items(lambda api: api.ListSecretChanges, request)
    output.show_rows(map(as_object, found), ("time", "action", "actor", "hosts"), _hosts)


@secret.command()
@click.argument("name")
def delete(name: str) -> None:
    """Delete a secret's value. Runs that still need it fail."""
    _SECRETS.call(lambda api: api.DeleteSecret(messages.DeleteSecretRequest(name=pack(name))))
    click.echo(f"Deleted {name}.")


@secret.command()
def rotate() -> None:
    """Re-encrypt values under the current master key.

    On the local home, this covers every workspace and first replaces the generated key. To rotate a
    provider's key, set it again.
    """
    done = _SECRETS.call(lambda api: api.ReencryptSecrets(messages.ReencryptSecretsRequest()))
    click.echo(f"Secrets re-encrypted: {done.reencrypted_count}.")
    if done.unreadable_count:
        raise Unfinished(
            f"secrets that no master key opens: {done.unreadable_count}; "
            "put their key back in SPARRING_SECRET_KEYS, or set them again"
        )


def _hosts(row: dict[str, Any]) -> dict[str, Any]:
    return {"hosts": ", ".join(row["hosts"])}
