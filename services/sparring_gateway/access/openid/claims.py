"""What a well-signed ID token must say (OpenID Connect Core, section 3.1.3.7).

Where Microsoft Entra differs, see "Access tokens" and "Optional claims reference" in the Microsoft identity
platform's documentation.
"""

import re
from collections.abc import Mapping
from datetime import datetime
from typing import Any

from sparring_gateway.access.rules.fields import normal_email
from sparring_gateway.access.rules.sign_up import Identity
from sparring_gateway.access.settings import GOOGLE, ProviderSettings
from sparring_gateway.access.tokens import digest
from sparring_runtime.hosting.refusals import Refusal, unauthenticated
from sparring_runtime.text import pack

_CLOCK_SKEW_SECONDS = 30
_LONGEST_NAME = 200
# Some providers write the truth value as text.
_TRUE = (True, "true", "True", "1")
_TENANT = "{tenantid}"
_FOR_MANY_TENANTS = ("common", "organizations")
_GUID = re.compile(r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}")
_PERSONAL_ACCOUNTS = "9188040d-6c67-4c5b-b112-36a304b66dad"


def identity_in(
    claims: Mapping[str, Any], provider: ProviderSettings, nonce: str | None, now: datetime
) -> Identity:
    issuer, tenant = issuer_for(provider.issuer, claims), tenant_of(claims)
    # Google's tokens may leave the scheme out.
    issuers = [GOOGLE, GOOGLE.removeprefix("https://")] if issuer == GOOGLE else [issuer]
    if issuer is None or claims.get("iss") not in issuers:
        raise bad_token("is from another issuer")
    audiences = claims["aud"] if isinstance(claims.get("aud"), list) else [claims.get("aud")]
    if provider.client_id not in audiences or (
        len(audiences) > 1 and claims.get("azp") != provider.client_id
    ):
        raise bad_token("is for another audience")
    _check_times(claims, now.timestamp())
    if nonce is not None and claims.get("nonce") != nonce:
        raise bad_token("belongs to another sign-in")
    subject, email, name = claims.get("sub"), claims.get("email"), claims.get("name")
    if not isinstance(subject, str) or not subject:
        raise bad_token("has no subject")
    address = normal_email(email) if isinstance(email, str) else None
    # Entra never says `email_verified`, and a tenant's administrator can give an account any address.
    if not address or claims.get("email_verified", claims.get("xms_edov")) not in _TRUE:
        if not tenant:
            raise bad_token("has no verified email address")
        address = ""
    shown = name[:_LONGEST_NAME] if isinstance(name, str) else ""
    # A private Google account keeps a verified work address after its owner has left. It has no "hd".
    belongs_to_domain = bool(claims.get("hd")) if issuer == GOOGLE else tenant != _PERSONAL_ACCOUNTS
    return Identity(digest(issuer, subject)[:32], pack(address), pack(shown), belongs_to_domain)


def bad_token(cause: str) -> Refusal:
    return unauthenticated(f"the ID token {cause}")


def is_template_of(published: object, issuer: str) -> bool:
    """Entra's address for many tenants publishes a template as its issuer."""
    return isinstance(published, str) and any(
        published.replace(_TENANT, word) == issuer for word in _FOR_MANY_TENANTS
    )


def tenant_of(claims: Mapping[str, Any]) -> str:
    """The Entra tenant. Empty for another provider's token."""
    tenant, issuer = claims.get("tid"), claims.get("iss")
    is_entra = isinstance(tenant, str) and _GUID.fullmatch(tenant) and f"/{tenant}/" in f"{issuer}/"
    return str(tenant) if is_entra else ""


def issuer_for(template: str, claims: Mapping[str, Any]) -> str | None:
    """The issuer that this token must name. None when it names no tenant to fill in."""
    if _TENANT not in template:
        return template
    return template.replace(_TENANT, tenant) if (tenant := tenant_of(claims)) else None


def _check_times(claims: Mapping[str, Any], now: float) -> None:
    expires, issued, valid_from = claims.get("exp"), claims.get("iat"), claims.get("nbf", 0)
    if not (isinstance(expires, int | float) and isinstance(issued, int | float)):
        raise bad_token("lacks its time of issue or of expiry")
    if not now - _CLOCK_SKEW_SECONDS < expires:
        raise bad_token("has expired")
    latest = now + _CLOCK_SKEW_SECONDS
    if not (isinstance(valid_from, int | float) and issued <= latest and valid_from <= latest):
        raise bad_token("is not valid yet")
