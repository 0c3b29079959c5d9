"""The base class of the kinds of agent, and how a suite's `agent` map chooses one."""

from collections.abc import AsyncIterator, Callable, Iterator
from contextlib import asynccontextmanager
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from sparring.v1 import suite_pb2 as pb
from sparring_domain import registry
from sparring_domain.extension import Extension, OneOf, named_class, usable_classes
from sparring_domain.registry import Kind
from sparring_domain.suite.bad_input import quoted, suggestion
from sparring_domain.suite.written.fields import ErrorAtKey, FileText
from sparring_domain.suite.written.tool import Tool
from sparring_providers.models.secrets import Secrets

if TYPE_CHECKING:
    from sparring_domain.agents.context import Context
    from sparring_domain.agents.moves import Join
    from sparring_providers.models.client import ModelClient


class AgentAdapter(Extension):
    """A kind of agent under test. One instance serves all the conversations of a run.

    A suite chooses it by `type`, or by giving the option that has the kind's own name.
    """

    shared_keys = (
        "type",
        "system_prompt",
        "system_prompt_file",
        "send_prompt",
        "tools",
        "stateful",
        "reports_tool_calls",
        "mocks",
    )
    # False when the conversation lives in its session, so that it cannot go on from earlier messages.
    takes_history: ClassVar[bool] = True
    # True when Sparring runs its tools, and so can answer them from a case's mocks.
    takes_mocks: ClassVar[bool] = False
    # For messages: "the agent is an endpoint".
    noun: ClassVar[str] = ""

    type: str = Field("", description="The kind of agent. Needed only when no key has the kind's name.")
    system_prompt: str = Field(
        "", description="A model is sent it, and other agents may ask for it. The judge sees it."
    )
    system_prompt_file: FileText | None = Field(None, description="A file that holds the system_prompt.")
    send_prompt: bool = Field(
        False, description="An agent that is not a model is sent `system_prompt` too, as a case's setup."
    )
    tools: list[Tool] = Field(
        default_factory=list, description="A model may call them. The judge sees them, for any agent."
    )
    stateful: bool = Field(False, description="It keeps its own state, so a fork cannot hand it a history.")
    reports_tool_calls: bool = Field(
        False, description="You vouch that a reply of bare text means that it called no tool."
    )
    mocks: Literal["ignore"] | None = Field(
        None, description="Run cases with mocks although this agent runs its own tools and never gets them."
    )

    @asynccontextmanager
    async def session(self, context: "Context") -> AsyncIterator[Any]:
        """Entered before a conversation's first reply, and always left. It yields `context.session`."""
        yield None

    async def reply(self, messages: list[dict[str, Any]], context: "Context") -> Any:
        """Answers the history, which is in OpenAI's form, with text or with messages of any known shape."""
        raise NotImplementedError(f"{type(self).__name__} must define reply()")

    @classmethod
    def prepare(cls, settings: pb.Agent, client: "ModelClient") -> "Join":
        """Once for a run. Overridden by a kind that needs more than `session` and `reply`."""
        from sparring_domain.agents.session import SessionAgent

        return partial(SessionAgent, cls._of(settings).with_secrets(client.secrets, "the agent"), client)

    @classmethod
    def setup_checks(cls, settings: pb.Agent, secrets: Secrets) -> Iterator[Callable[[], object]]:
        """Calls that use no network, and raise CallFailed or ValueError when no conversation could work."""
        yield lambda: cls._of(settings).with_secrets(secrets, "the agent")

    @classmethod
    def _of(cls, settings: pb.Agent) -> Self:
        extension = settings.extension
        return cls.from_stored(
            extension.options_json, type=extension.type, system_prompt=settings.system_prompt
        )

    @model_validator(mode="after")
    def _has_one_prompt(self) -> Self:
        if self.system_prompt_file is not None:
            if self.system_prompt:
                raise ErrorAtKey(
                    "system_prompt_file", "cannot be given together with system_prompt; keep one"
                )
            self.system_prompt, self.system_prompt_file = self.system_prompt_file, None
        return self

    @model_validator(mode="after")
    def _has_distinct_tools(self) -> Self:
        names = set()
        for index, tool in enumerate(self.tools):
            if tool.name in names:
                raise ErrorAtKey(("tools", index), f"is a second tool named {quoted(tool.name)}")
            names.add(tool.name)
        return self

    def kind_fields(self) -> dict[str, Any]:
        """Its part of the message. Overridden only by the kinds that have fields of their own there."""
        return {"extension": pb.AgentExtension(type=self.type, options_json=self.options_json())}

    def message(self) -> pb.Agent:
        # An option may share its name with a field of the message.
        fields = {"python": None, **self.kind_fields()}
        return self.to_message(pb.Agent, stateful=self.stateful or not self.takes_history, **fields)


def describe_kind(name: str) -> str:
    """Such as "an endpoint"."""
    return registry.load(Kind.AGENT, name).noun or f"of the kind {name}"


def _choose(options: dict[str, Any]) -> Any:
    if options.get("type") is None:
        is_socket = str(options.get("endpoint")).lstrip().lower().startswith(("ws:", "wss:"))
        keys = [key for key, value in options.items() if value is not None]
        options["type"] = "websocket" if is_socket else _kind_named_in(keys)
    return named_class(Kind.AGENT, "type", options)


def _kind_named_in(keys: list[str]) -> str:
    built_in = [name for name in registry.built_in_names(Kind.AGENT) if name in keys]
    if len(built_in) == 1 and registry.load(Kind.AGENT, built_in[0]).model_fields.keys() >= set(keys):
        return built_in[0]
    names = registry.names(Kind.AGENT)
    # A package's kind may have an option such as `model`.
    given = [name for name in names if name in keys and name not in built_in] or built_in
    if len(given) > 1:
        raise ValueError(f"has {' and '.join(given)}; keep one")
    if given:
        return given[0]
    *others, last = [name for name in names if name != "websocket"]
    choices = f"{', '.join(others)} or {last}"
    known = {key for found in usable_classes(Kind.AGENT).values() for key in found.model_fields}
    for key in keys:
        if key not in known:
            remedy = f"; use one of {choices}, or install the package that adds this kind of agent"
            raise ErrorAtKey(key, f"is not a known key{suggestion(key, known) or remedy}")
    raise ValueError(f"needs one of {choices}")


def _only_for(names: list[str]) -> str:
    return f"is only for an agent that is {' or '.join(map(describe_kind, names))}"


AnyAgent = Annotated[AgentAdapter, OneOf(Kind.AGENT, "type", _choose, _only_for)]
