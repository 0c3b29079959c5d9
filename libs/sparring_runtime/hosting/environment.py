"""The base class of a service's settings. Importing it takes 14 ms, so a plain local run does not."""

from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property
from typing import Annotated, Any, Self
from urllib.parse import urlsplit

from pydantic import AfterValidator, BeforeValidator, ValidationError
from pydantic.fields import FieldInfo
from pydantic_settings import (
    BaseSettings,
    EnvSettingsSource,
    NoDecode,
    PydanticBaseSettingsSource,
    SettingsConfigDict,
)

from sparring_runtime.hosting.readiness import CannotStart

PREFIX = "SPARRING_"


class EnvironmentSettings(BaseSettings):
    """The field `hot_days` is the variable SPARRING_HOT_DAYS, unless its alias names another.

    Its description goes into the manual. A validator's ValueError completes a sentence that begins with the
    variable's name, and must not quote a value that could hold a secret.
    """

    model_config = SettingsConfigDict(env_prefix=PREFIX, allow_inf_nan=False)

    @classmethod
    def read(cls, environment: Mapping[str, str]) -> Self:
        """A blank variable counts as unset. Raises CannotStart, also for a cached property that would."""
        source = EnvSettingsSource(cls)
        source.env_vars = {name.lower(): text.strip() for name, text in environment.items() if text.strip()}
        try:
            settings = cls(**source())
        except ValidationError as error:
            raise CannotStart("; ".join(map(cls._explain, error.errors()))) from None
        for name, member in vars(cls).items():
            if isinstance(member, cached_property):
                getattr(settings, name)
        return settings

    @classmethod
    def settings_customise_sources(
        cls, settings_cls: type[BaseSettings], init_settings: PydanticBaseSettingsSource, *_: Any, **__: Any
    ) -> tuple[PydanticBaseSettingsSource, ...]:
        return (init_settings,)

    @classmethod
    def variables(cls) -> dict[str, FieldInfo]:
        return {field.alias or f"{PREFIX}{name.upper()}": field for name, field in cls.model_fields.items()}

    @classmethod
    def _explain(cls, error: Mapping[str, Any]) -> str:
        name = PREFIX + error["loc"][0].upper().removeprefix(PREFIX)
        if error["type"] == "value_error":
            return f"{name} {error['ctx']['error']}"
        # Only numbers are left to pydantic's own checks, so this value is no secret.
        field = cls.variables()[name]
        kind = "a whole number" if field.annotation is int else "a number"
        least = [f", from {it.ge:,}" for it in field.metadata if hasattr(it, "ge")]
        most = [f" to {it.le:,}" for it in field.metadata if hasattr(it, "le")]
        return "".join([f'{name} is "{error["input"]}"; use {kind}', *least, *most])


def _split_words(text: Any) -> Any:
    return text.replace(",", " ").split() if isinstance(text, str) else text


def check_url(url: str, scheme: str = "http") -> str:
    with suppress(ValueError):
        parts = urlsplit(url)
        if not url or (parts.scheme in (scheme, f"{scheme}s") and parts.hostname and parts.port != 0):
            return url
    raise ValueError(f"is not a URL; use the form {scheme}://HOST:PORT, or {scheme}s://")


# Separated by commas or spaces.
Words = Annotated[frozenset[str], NoDecode, BeforeValidator(_split_words)]
HttpUrl = Annotated[str, AfterValidator(check_url)]
