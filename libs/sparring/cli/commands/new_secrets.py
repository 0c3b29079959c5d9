import base64
import os
import re
import secrets
from pathlib import Path

import click

from sparring.cli.exits import Refused, say
from sparring_runtime.events.accounts import make_accounts
from sparring_runtime.hosting.settings import SERVICES_WITH_LOGS

# Hex, so that each fits in a URL as it is.
_PASSWORDS = (
    "SPARRING_OWNER_KEY",
    "SPARRING_SERVICE_TOKEN",
    "POSTGRES_PASSWORD",
    *(f"{service.upper()}_POSTGRES_PASSWORD" for service in SERVICES_WITH_LOGS),
    "CLICKHOUSE_PASSWORD",
    "QDRANT_KEY",
    "S3_ACCESS_KEY",
    "S3_SECRET_KEY",
    "NATS_ROUTE_PASSWORD",
)


@click.command("new-secrets")
@click.argument("file", default=".env", type=click.Path(dir_okay=False, allow_dash=True, path_type=Path))
def new_secrets(file: Path) -> None:
    """Write the passwords and keys of a new deployment, for Compose or a Kubernetes Secret.

    FILE is .env by default, or - for standard output.
    """
    text = "".join(f"{name}={value}\n" for name, value in generate().items())
    if str(file) == "-":
        click.echo(text, nl=False)
        return
    try:
        with open(file, "x", opener=lambda path, flags: os.open(path, flags, 0o600)) as out:
            out.write(text)
    except FileExistsError:
        raise Refused(f"{file} exists, and new keys would lock everyone out; name another file") from None
    except OSError as error:
        raise Refused(f"cannot write {file}: {error.strerror}") from error
    say(f"Wrote {file}. Keep a copy: without its SPARRING_SECRET_KEYS, no stored secret can be read.")


def generate() -> dict[str, str]:
    return {
        **{name: secrets.token_hex(24) for name in _PASSWORDS},
        "SPARRING_SECRET_KEYS": base64.b64encode(os.urandom(32)).decode(),
        **_nats_accounts(),
    }


def _nats_accounts() -> dict[str, str]:
    """Each on one line with no quotes, which Compose and kubectl would read differently."""
    accounts = make_accounts(lambda _: os.urandom(32), bearer=False)
    entries = dict(re.findall(r'(\w+): "?([\w.-]+)', accounts.server_config))
    preloaded = ",".join(f"{key}:{jwt}" for key, jwt in entries.items() if key.isupper())
    return {
        "NATS_LOGIN": accounts.services_login,
        "SPARRING_NATS_ACCOUNT_SEED": accounts.subscribers_seed,
        "NATS_OPERATOR": entries["operator"],
        "NATS_SYSTEM_ACCOUNT": entries["system_account"],
        "NATS_ACCOUNTS": f"{{{preloaded}}}",
    }
