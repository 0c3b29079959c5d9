"""Sends the suite's system prompt to an agent that is not a model."""

from copy import copy
from typing import NamedTuple

from sparring.v1.conversation_pb2 import ConversationRef
from sparring.v1.suite_pb2 import Case
from sparring_domain.agents.moves import Agent, PreparedAgent
from sparring_domain.agents.transcript import Transcript


class PromptedAgent(NamedTuple):
    """The prompt leads each case's setup, which every kind of agent knows how to pass on."""

    kind: PreparedAgent
    prompt: str

    def join(self, ref: ConversationRef, case: Case, transcript: Transcript) -> Agent:
        setup = (case := copy(case)).agent_setup
        setup.system_prompt = "\n\n".join(filter(None, (self.prompt, setup.system_prompt)))
        return self.kind.join(ref, case, transcript)
