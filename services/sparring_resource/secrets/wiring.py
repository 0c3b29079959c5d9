"""Wires up secrets inside the resource service."""

import logging
import os
from functools import partial

from sparring.v1.secret_service_pb2_grpc import add_SecretServiceServicer_to_server
from sparring_domain.jobs.model_access import host_secrets
from sparring_resource.hooks import hooks_of
from sparring_resource.secrets.api import SecretService
from sparring_resource.secrets.sealed_values import SealedValues
from sparring_resource.secrets.settings import KEYS_SETTING, master_keys
from sparring_resource.secrets.suite_masks import SuiteMasks
from sparring_resource.secrets.unused import UnusedSecrets
from sparring_resource.secrets.vault import Vault
from sparring_runtime.hosting.host import Host, Store

logger = logging.getLogger("sparring.secrets")


async def start(host: Host, store: Store) -> Vault:
    """Serves SecretService, and gives the vault for the rest of the service. Makes no query."""
    keys = master_keys(os.environ, host.settings)
    values = SealedValues(store.log.database, keys)
    vault = Vault(store.log, values)
    add_SecretServiceServicer_to_server(SecretService(vault, values), host.server)
    hooks = hooks_of(host)
    hooks.suite_masks = SuiteMasks(vault, host_secrets(host))
    hooks.unused_secrets = UnusedSecrets(host, store.log, vault)
    if not host.settings.is_local:
        host.keep_doing(hooks.unused_secrets.keep_sweeping)
    if keys.given and len(keys.given) > 1 and not host.settings.is_local:
        host.keep_doing(partial(_reencrypt_all, values))
    return vault


async def _reencrypt_all(values: SealedValues) -> None:
    moved, unreadable = await values.reencrypt(None)
    logger.warning(
        "re-encrypted %d secrets under the first of %s; %d are unreadable", moved, KEYS_SETTING, unreadable
    )
