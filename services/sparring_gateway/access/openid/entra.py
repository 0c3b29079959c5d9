"""Where Microsoft Entra differs from other providers.

Sources: "Access tokens" and "Optional claims reference" in the Microsoft identity platform's documentation.
"""

import re
from collections.abc import Mapping
from typing import Any

_TENANT = "{tenantid}"
_FOR_MANY_TENANTS = ("common", "organizations")
_GUID = re.compile(r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}")
PERSONAL_ACCOUNTS = "9188040d-6c67-4c5b-b112-36a304b66dad"


def is_template_of(published: object, issuer: str) -> bool:
    """An address for many tenants publishes a template as its issuer."""
    return isinstance(published, str) and any(
        published.replace(_TENANT, word) == issuer for word in _FOR_MANY_TENANTS
    )


def tenant_of(claims: Mapping[str, Any]) -> str:
    """Empty for another provider's token."""
    tenant, issuer = claims.get("tid"), claims.get("iss")
    is_entra = isinstance(tenant, str) and _GUID.fullmatch(tenant) and f"/{tenant}/" in f"{issuer}/"
    return str(tenant) if is_entra else ""


def issuer_for(template: str, claims: Mapping[str, Any]) -> str | None:
    """The issuer that this token must name. None when it names no tenant to fill in."""
    if _TENANT not in template:
        return template
    return template.replace(_TENANT, tenant) if (tenant := tenant_of(claims)) else None
