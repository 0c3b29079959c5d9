"""The one reader of messages, in every shape that agents, recordings and traces give them.

It takes parsed JSON whose text is packed, and the text stays packed.
"""

from sparring_providers.messages.errors import UnknownShape, UnreadableMessage
from sparring_providers.messages.pairing import pair_results
from sparring_providers.messages.reading import ModelCall, Response, read_messages, read_response
from sparring_providers.messages.thoughts import split_thoughts
from sparring_providers.messages.usage import read_usage
from sparring_providers.messages.writing import message_from_turn

__all__ = [
    "ModelCall",
    "Response",
    "UnknownShape",
    "UnreadableMessage",
    "message_from_turn",
    "pair_results",
    "read_messages",
    "read_response",
    "read_usage",
    "split_thoughts",
]
