"""Puts pieces together as turns."""

from dataclasses import dataclass, field

from sparring.v1.conversation_pb2 import ToolCall, Turn
from sparring_providers.messages.pairing import OpenCalls, answers_no_call
from sparring_providers.messages.pieces import Attached, Piece, Result, Speech, Thought
from sparring_providers.messages.thoughts import split_thoughts


@dataclass(slots=True)
class _Draft:
    turn: Turn
    speech: list[str] = field(default_factory=list)
    thoughts: list[str] = field(default_factory=list)


class TurnBuilder:
    def __init__(self, *, checks_results: bool) -> None:
        self.calls = OpenCalls()
        self._checks_results = checks_results
        self._drafts: list[_Draft] = []
        # The turn that further pieces of its speaker join.
        self._open: _Draft | None = None

    def __len__(self) -> int:
        return len(self._drafts)

    @property
    def last(self) -> Turn:
        return self._drafts[-1].turn

    def add_message(self, role: str, pieces: list[Piece]) -> None:
        """A thought that stood alone before the message belongs to it."""
        draft = self._open
        if draft and (draft.speech or draft.turn.tool_calls or not draft.thoughts):
            self._open = None
        if not pieces:
            self._draft(role)
        self.add_pieces(role, pieces)

    def add_pieces(self, role: str, pieces: list[Piece]) -> None:
        for piece in pieces:
            if isinstance(piece, Attached) and role == "user" and piece.file:
                draft = self._draft(role)
                draft.speech.append("")
                draft.turn.attachments.append(piece.file)
            elif isinstance(piece, Attached) and role != "user" and piece.is_only_for_users:
                self._draft(role)
            elif isinstance(piece, Speech):
                draft = self._draft(role)
                draft.speech.append(piece.text)
                if piece.is_refusal:
                    draft.turn.is_refusal = True
            elif isinstance(piece, ToolCall):
                # Only the agent calls tools, whichever message carries the call.
                self._draft("assistant").turn.tool_calls.append(piece)
                self.calls.add(piece)
            elif isinstance(piece, Thought):
                self._draft(role).thoughts.append(piece.text)
            else:
                self._add_result(piece)

    def last_of_agent(self, since: int) -> Turn:
        """A provider that withholds its answer may send no message at all."""
        if len(self) <= since or self.last.role != "assistant":
            self.add_message("assistant", [])
        return self.last

    def finish(self, separator: str, *, splits_tags: bool) -> list[Turn]:
        for draft in self._drafts:
            turn = draft.turn
            if draft.speech:
                speech, thought = separator.join(filter(None, draft.speech)), ""
                if splits_tags and turn.role == "assistant":
                    speech, thought = split_thoughts(speech)
                if thought and thought not in draft.thoughts:
                    draft.thoughts.append(thought)
                if speech or not thought:
                    turn.content = speech
            if draft.thoughts:
                turn.thoughts = "\n\n".join(filter(None, map(str.strip, draft.thoughts)))
            if turn.is_refusal and not turn.HasField("content"):
                turn.content = ""
        return [draft.turn for draft in self._drafts]

    def _draft(self, role: str) -> _Draft:
        if self._open is None or self._open.turn.role != role:
            self._open = _Draft(Turn(index=len(self._drafts), role=role))
            self._drafts.append(self._open)
        return self._open

    def _add_result(self, result: Result) -> None:
        turn = result.turn()
        turn.index = len(self._drafts)
        if not self.calls.answer(turn) and self._checks_results:
            raise answers_no_call(turn)
        self._drafts.append(_Draft(turn))
        self._open = None
