"""The base class of the kinds of environment, and how a suite's `environment` map chooses one."""

import json
from collections.abc import Callable, Iterator
from contextlib import AbstractAsyncContextManager
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import AfterValidator, Field, ValidationInfo, field_validator

from sparring.v1 import environment_pb2 as pb
from sparring_domain import registry
from sparring_domain.extension import Extension, OneOf, named_class
from sparring_domain.registry import Kind
from sparring_domain.suite.bad_input import BadInput, one_of, quoted, suggestion
from sparring_domain.suite.written.fields import ON_A_SERVER, ErrorAtKey, Json, Number, Texts, existing_file
from sparring_providers.models.secrets import Secrets
from sparring_providers.user_code.child.state_paths import Ignore
from sparring_runtime.text import json_text, pack, unpack

if TYPE_CHECKING:
    from sparring_domain.environments.context import EnvironmentContext
    from sparring_domain.environments.instance import EnvironmentInstance


def _are_paths(paths: list[str]) -> list[str]:
    for index, path in enumerate(paths):
        try:
            Ignore([path])
        except ValueError as error:
            raise ErrorAtKey((index,), str(error)) from None
    return paths


IgnoredPaths = Annotated[Texts, AfterValidator(_are_paths)]


class Environment(Extension):
    """A kind of environment. One object serves a whole run, and opens an instance for each conversation.

    A suite chooses it by `type`, or by giving the option that has the kind's own name.
    """

    shared_keys = ("type", "ignore", "initial_state", "seed", "now")

    type: str = Field("", description="The kind. Needed only when no key has the kind's name.")
    ignore: IgnoredPaths = Field(
        default_factory=list, description="Paths in states and results that are never compared."
    )
    initial_state: Json = Field(
        None, description="For the cases that have none: a map, or a JSON or YAML file that holds one."
    )
    seed: Annotated[int, Field(ge=0, lt=2**32), Number] = Field(0, description="Given as context.seed.")
    now: str = Field("", description="Given as context.now. The start of 2025 in UTC when left out.")

    def open(self, context: "EnvironmentContext") -> AbstractAsyncContextManager["EnvironmentInstance"]:
        """A fresh instance. It is always left, by the task that entered it."""
        raise NotImplementedError(f"{type(self).__name__} must define open()")

    def setup_checks(self, secrets: Secrets) -> Iterator[Callable[[], object]]:
        """Calls that use no network, and raise CallFailed or ValueError when no conversation could work."""
        yield lambda: self.with_secrets(secrets, "the environment")

    @field_validator("initial_state")
    @classmethod
    def _is_a_map_or_a_file(cls, written: Any, info: ValidationInfo) -> Any:
        if isinstance(written, dict):
            return written
        if not isinstance(written, str) or info.context is ON_A_SERVER:
            raise ValueError("must be a map" + ("" if info.context is ON_A_SERVER else ", or name a file"))
        from sparring_domain.environments.state_file import read_state_file

        path = existing_file(written, info)
        try:
            state = read_state_file(path)
        except BadInput as refusal:
            raise ValueError(f"cannot be used: {refusal}") from None
        # A run's settings travel with each of its jobs, so a large state stays in its file where it can.
        return json.loads(state) if cls.runs_on_server else pack(path)

    @field_validator("now")
    @classmethod
    def _is_a_time(cls, written: str) -> str:
        try:
            time = datetime.fromisoformat(written.strip())
        except ValueError:
            raise ValueError(f"is {quoted(written)}; use a time such as 2025-06-01T09:00:00Z") from None
        return (time if time.tzinfo else time.replace(tzinfo=UTC)).isoformat()

    @classmethod
    def of(cls, settings: pb.Environment) -> Self:
        """From a run's message, without its initial state. Raises ValueError."""
        return cls.from_stored(settings.options_json, type=settings.type, ignore=list(settings.ignore))

    def message(self) -> pb.Environment:
        state = self.initial_state
        return pb.Environment(
            type=self.type,
            options_json=self.options_json(),
            ignore=self.ignore,
            initial_state_json=json_text(state) if isinstance(state, dict) else "",
            initial_state_file=state if isinstance(state, str) else "",
            seed=self.seed,
            now=self.now,
        )


def _choose(options: dict[str, Any]) -> Any:
    if options.get("type") is None:
        options["type"] = _kind_named_in([key for key, value in options.items() if value is not None])
    if options["type"] == "mcp" and not _is_a_url(options.get("mcp") or "http://"):
        options["type"] = "mcp_command"
    return named_class(Kind.ENVIRONMENT, "type", options)


def _is_a_url(written: Any) -> bool:
    return isinstance(written, str) and written.lstrip().lower().startswith(("http://", "https://", "${"))


def _kind_named_in(keys: list[str]) -> str:
    given = [name for name in registry.built_in_names(Kind.ENVIRONMENT) if name in keys]
    given = given or [name for name in registry.names(Kind.ENVIRONMENT) if name in keys]
    if len(given) > 1:
        raise ValueError(f"has {' and '.join(given)}; keep one")
    if given:
        return given[0]
    names = [name for name in registry.names(Kind.ENVIRONMENT) if name != "mcp_command"]
    for key in keys:
        if key not in Environment.shared_keys and (near := suggestion(unpack(key), names)):
            raise ErrorAtKey(key, f"is not a known key{near}")
    raise ValueError(f"needs {one_of(names)}")


AnyEnvironment = Annotated[Environment, OneOf(Kind.ENVIRONMENT, "type", _choose)]
