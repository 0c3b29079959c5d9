"""The operator's settings for access, read and checked once."""

import ipaddress
import re
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from urllib.parse import urlsplit

from pydantic import Field, field_validator

from sparring_gateway.access.plan_file import PRESETS, read_plans
from sparring_gateway.access.rules.fields import normal_email
from sparring_gateway.access.rules.plans import Plans
from sparring_gateway.access.rules.sign_up import SignUp
from sparring_runtime.hosting.environment import EnvironmentSettings, Words
from sparring_runtime.hosting.readiness import CannotStart

GOOGLE = "https://accounts.google.com"
_OWNER_KEY = re.compile(r"[!-~]{24,512}")
_DOMAIN = re.compile(r"[a-z0-9-]+(\.[a-z0-9-]+)+")


@dataclass(frozen=True)
class ProviderSettings:
    issuer: str
    client_id: str
    # Empty for a public client, which relies on PKCE alone.
    client_secret: str = field(repr=False)


class AccessSettings(EnvironmentSettings):
    owner_key: str = Field(
        "",
        repr=False,
        description="A key of the built-in owner: 24 or more characters, as from `openssl rand -hex 32`.",
    )
    owner_emails: Words = Field(
        frozenset(), description="Owners of the workspace `default`, separated by commas."
    )
    oidc_issuer: str = Field(
        "", description="For sign-in: `google`, or the issuer's exact URL: https, or http on loopback."
    )
    oidc_client_id: str = Field("", description="Required with an issuer.")
    oidc_client_secret: str = Field("", repr=False, description="Leave it out for a public client.")
    may_sign_up: Words = Field(
        frozenset({"invited"}),
        alias="SPARRING_SIGN_UP",
        description="Who may sign in: `invited`, `anyone`, or domains.",
    )
    session_hours: int = Field(168, ge=1, le=8760, description="How long a session lasts from sign-in.")
    default_plan: str = Field("enterprise", description="The plan of a workspace with no subscription.")
    offered_plans: Words = Field(
        frozenset(), description="The plans that owners may choose, separated by commas."
    )
    plans_file: str = Field("", description="More plans, in YAML or JSON.")

    @field_validator("owner_key")
    @classmethod
    def _check_owner_key(cls, key: str) -> str:
        if key and not _OWNER_KEY.fullmatch(key):
            raise ValueError("must be 24 to 512 ASCII characters with no spaces; try `openssl rand -hex 32`")
        return key

    @cached_property
    def provider(self) -> ProviderSettings | None:
        if not (self.oidc_issuer or self.oidc_client_id or self.oidc_client_secret):
            return None
        issuer = GOOGLE if self.oidc_issuer == "google" else self.oidc_issuer
        if not is_safe_url(issuer):
            raise CannotStart('SPARRING_OIDC_ISSUER must be "google" or an https URL (http only on loopback)')
        if not self.oidc_client_id:
            raise CannotStart("SPARRING_OIDC_CLIENT_ID is required with SPARRING_OIDC_ISSUER")
        return ProviderSettings(issuer, self.oidc_client_id, self.oidc_client_secret)

    @cached_property
    def sign_up(self) -> SignUp:
        emails = set()
        for text in self.owner_emails:
            if not (email := normal_email(text)):
                raise CannotStart(f'SPARRING_OWNER_EMAILS: "{text}" is not an email address')
            emails.add(email)
        who = [it.lower() for it in self.may_sign_up]
        if who in ([], ["invited"], ["anyone"]):
            return SignUp(frozenset(emails), is_open=who == ["anyone"], has_provider=bool(self.oidc_issuer))
        if not all(_DOMAIN.fullmatch(it) for it in who):
            raise CannotStart('SPARRING_SIGN_UP must be "invited", "anyone", or domains such as example.com')
        return SignUp(frozenset(emails), frozenset(who), has_provider=bool(self.oidc_issuer))

    @cached_property
    def plans(self) -> Plans:
        plans = read_plans(PRESETS)
        if self.plans_file:
            try:
                plans |= read_plans(Path(self.plans_file))
            except ValueError as error:
                raise CannotStart(f"SPARRING_PLANS_FILE: {error}") from None
        for name, named in (("DEFAULT_PLAN", {self.default_plan}), ("OFFERED_PLANS", self.offered_plans)):
            if unknown := sorted(named - plans.keys()):
                raise CannotStart(f'SPARRING_{name}: there is no plan "{unknown[0]}"; use {", ".join(plans)}')
        return Plans(plans, self.default_plan, self.offered_plans)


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


read_settings = AccessSettings.read
