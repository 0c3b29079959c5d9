"""One extension of each kind."""

from contextlib import asynccontextmanager
from pathlib import Path

from pydantic import Field

from sparring.extensions import (
    AgentAdapter,
    Check,
    Environment,
    EnvironmentInstance,
    Finding,
    Importer,
    JudgedMetric,
    SimulatedUser,
    ToolResult,
)


class WordCount(Check):
    """Passes when no reply has more than `most` words."""

    menu_title = "No reply is too long"

    most: int = Field(ge=1, title="Most words")

    def run(self, evidence):
        long = [turn.index for turn in evidence.replies if len(turn.content.split()) > self.most]
        return Finding(not long, f"{len(long)} replies have more than {self.most} words", long)


class Parrot(AgentAdapter):
    """Numbers the user's messages, and says each back after a greeting."""

    menu_title = "A parrot"
    # It counts in its session, so it cannot go on from the middle of a conversation.
    takes_history = False

    parrot: str = Field(title="Greeting")

    @asynccontextmanager
    async def session(self, context):
        yield []  # Or start a process here, and stop it after the yield.

    async def reply(self, messages, context):
        context.session.append(messages[-1]["content"])
        return f"{self.parrot} {len(context.session)}: {context.session[-1]}"


class ChatLog(Importer):
    """Reads .chat files: a line for each message, such as `user: Hi`, and a last line of PASS or FAIL."""

    suffixes = (".chat",)

    def read_file(self, path):
        for chat in Path(path).read_text().strip().split("\n\n"):
            *lines, grade = chat.splitlines()
            pairs = [line.split(": ", 1) for line in lines]
            messages = [{"role": role, "content": text} for role, text in pairs]
            yield {"messages": messages, "passed": grade == "PASS"}


class Countdown(SimulatedUser):
    """Counts down from `start`, and leaves at zero."""

    start: int = 3

    async def speak(self, messages, case):
        left = self.start - sum(message["role"] == "user" for message in messages)
        return str(left) if left > 0 else None


class BrandVoice(JudgedMetric):
    """Does the agent sound like the brand?"""

    voice: str = "friendly"

    def default_rubric(self):
        return f"Is the agent {self.voice}? 5 is always, and 0 is never."


class Perch(Environment):
    """Counts the seeds that were eaten."""

    perch: int

    @asynccontextmanager
    async def open(self, context):
        yield PerchInstance(self.perch)


class PerchInstance(EnvironmentInstance):
    tools = ({"type": "function", "function": {"name": "eat", "parameters": {"type": "object"}}},)

    def __init__(self, seeds):
        self.seeds = seeds

    async def call(self, name, arguments, *, by_user):
        self.seeds -= 1
        return ToolResult.of(self.seeds)

    async def state(self):
        return {"seeds": self.seeds}
