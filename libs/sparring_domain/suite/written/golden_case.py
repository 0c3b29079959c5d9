"""A question with the answer that it should get."""

from typing import ClassVar

from pydantic import Field

from sparring.v1 import golden_service_pb2 as pb
from sparring_domain.suite.written.fields import Text, Texts, Written


class GoldenCase(Written):
    # What `golden list` and `golden search` print besides, so that their output can be added again.
    ignored: ClassVar[frozenset[str]] = frozenset({"id", "similarity", "created_at", "updated_at"})

    question: Text
    expected_answer: Text
    ideal_context: Texts = Field(default_factory=list)
    difficulty: str = ""
    category: str = ""

    def message(self) -> pb.GoldenCase:
        return self.to_message(pb.GoldenCase)
