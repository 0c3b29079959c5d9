"""The accounts on a home's bus. They follow from its secret, and are kept because signing is slow to load."""

import hashlib
import json
from contextlib import suppress
from dataclasses import asdict

from sparring_ops.stack.home import Home
from sparring_ops.stack.secret import Secret
from sparring_runtime.events.accounts import Accounts, make_accounts
from sparring_runtime.files import read_if_present, write_private

# Raise it when the accounts' claims change, so that every home makes them again.
_EDITION = 3


def bus_accounts(home: Home, secret: Secret) -> Accounts:
    """The caller holds the control lock."""
    stamp = secret.derive(f"nats-accounts:{_EDITION}")
    with suppress(ValueError, KeyError, TypeError):
        return Accounts(**json.loads(read_if_present(home.bus_accounts))[stamp])
    accounts = make_accounts(
        lambda name: hashlib.sha256(secret.derive(f"nats:{name}").encode()).digest(), bearer=True
    )
    write_private(home.bus_accounts, json.dumps({stamp: asdict(accounts)}))
    return accounts
