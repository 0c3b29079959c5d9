"""The operator's settings for access, read and checked once."""

import ipaddress
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import timedelta
from pathlib import Path
from urllib.parse import urlsplit

from sparring_gateway.access.plan_file import PRESETS, read_plans
from sparring_gateway.access.rules.fields import normal_email
from sparring_gateway.access.rules.plans import Plans
from sparring_gateway.access.rules.sign_up import SignUp
from sparring_runtime.hosting.host import CannotStart

GOOGLE = "https://accounts.google.com"
_ISSUER_PRESETS = {"google": GOOGLE}
_OWNER_KEY = re.compile(r"[!-~]{24,512}")
_DOMAIN = re.compile(r"[a-z0-9-]+(\.[a-z0-9-]+)+")
_DEFAULT_SESSION_HOURS, _MOST_SESSION_HOURS = 7 * 24, 365 * 24


@dataclass(frozen=True)
class ProviderSettings:
    issuer: str
    client_id: str
    # Empty for a public client, which relies on PKCE alone.
    client_secret: str = field(repr=False)


@dataclass(frozen=True)
class AccessSettings:
    provider: ProviderSettings | None
    sign_up: SignUp
    plans: Plans
    session_lifetime: timedelta
    owner_key: str = field(repr=False)


def read_settings(environment: Mapping[str, str]) -> AccessSettings:
    values = {name: text.strip() for name, text in environment.items() if text.strip()}
    owner_key = values.get("SPARRING_OWNER_KEY", "")
    if owner_key and not _OWNER_KEY.fullmatch(owner_key):
        raise CannotStart(
            "SPARRING_OWNER_KEY must be 24 to 512 ASCII characters with no spaces; try `openssl rand -hex 32`"
        )
    return AccessSettings(_provider(values), _sign_up(values), _plans(values), _lifetime(values), owner_key)


def is_safe_url(url: str) -> bool:
    """Whether what goes there stays private: it is https, or never leaves this machine."""
    try:
        parts = urlsplit(url)
        if not parts.hostname or parts.port == 0 or parts.scheme not in ("http", "https"):
            return False
        if parts.scheme == "https" or parts.hostname == "localhost":
            return True
        return ipaddress.ip_address(parts.hostname).is_loopback
    except ValueError:
        return False


def _provider(values: Mapping[str, str]) -> ProviderSettings | None:
    issuer, client_id, secret = (
        values.get(f"SPARRING_OIDC_{it}", "") for it in ("ISSUER", "CLIENT_ID", "CLIENT_SECRET")
    )
    if not (issuer or client_id or secret):
        return None
    issuer = _ISSUER_PRESETS.get(issuer, issuer)
    if not is_safe_url(issuer):
        raise CannotStart('SPARRING_OIDC_ISSUER must be "google" or an https URL (http only on loopback)')
    if not client_id:
        raise CannotStart("SPARRING_OIDC_CLIENT_ID is required with SPARRING_OIDC_ISSUER")
    return ProviderSettings(issuer, client_id, secret)


def _sign_up(values: Mapping[str, str]) -> SignUp:
    emails = set()
    for text in _list(values, "SPARRING_OWNER_EMAILS"):
        if not (email := normal_email(text)):
            raise CannotStart(f'SPARRING_OWNER_EMAILS: "{text}" is not an email address')
        emails.add(email)
    who = [it.lower() for it in _list(values, "SPARRING_SIGN_UP")]
    if who in ([], ["invited"], ["anyone"]):
        return SignUp(frozenset(emails), is_open=who == ["anyone"])
    if not all(_DOMAIN.fullmatch(it) for it in who):
        raise CannotStart('SPARRING_SIGN_UP must be "invited", "anyone", or domains such as example.com')
    return SignUp(frozenset(emails), frozenset(who))


def _plans(values: Mapping[str, str]) -> Plans:
    plans = read_plans(PRESETS)
    if path := values.get("SPARRING_PLANS_FILE"):
        try:
            plans |= read_plans(Path(path))
        except ValueError as error:
            raise CannotStart(f"SPARRING_PLANS_FILE: {error}") from None
    default = values.get("SPARRING_DEFAULT_PLAN", "enterprise")
    offered = _list(values, "SPARRING_OFFERED_PLANS")
    for name, named in (("SPARRING_DEFAULT_PLAN", [default]), ("SPARRING_OFFERED_PLANS", offered)):
        if unknown := [it for it in named if it not in plans]:
            raise CannotStart(f'{name}: there is no plan "{unknown[0]}"; use {", ".join(plans)}')
    return Plans(plans, default, frozenset(offered))


def _lifetime(values: Mapping[str, str]) -> timedelta:
    hours = values.get("SPARRING_SESSION_HOURS", str(_DEFAULT_SESSION_HOURS))
    if not (re.fullmatch("[0-9]{1,4}", hours) and 1 <= int(hours) <= _MOST_SESSION_HOURS):
        raise CannotStart(f"SPARRING_SESSION_HOURS must be a whole number from 1 to {_MOST_SESSION_HOURS}")
    return timedelta(hours=int(hours))


def _list(values: Mapping[str, str], name: str) -> list[str]:
    return values.get(name, "").replace(",", " ").split()
