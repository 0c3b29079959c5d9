"""The names of streams and subjects on the bus."""

from dataclasses import dataclass
from datetime import timedelta

MAX_AGE = timedelta(days=7)


@dataclass(frozen=True)
class Stream:
    name: str
    subjects: str
    # A message in a queue goes to one consumer, and is removed once acknowledged.
    is_queue: bool


PUBLIC_STREAM = Stream("SPARRING_EVENTS", "sparring.v1.>", is_queue=False)


def public_subject(workspace: str, run_id: str, event_type: str) -> str:
    return f"sparring.v1.{workspace}.run.{run_id}.{event_type}"


def work_stream(owner: str) -> Stream:
    return Stream(f"SPARRING_WORK_{owner or 'shared'}", work_subject(owner, "*"), is_queue=True)


def work_subject(owner: str, queue: str) -> str:
    return f"sparring-work.{owner or 'shared'}.{queue}"


def wake_subject(service: str, outlet: str) -> str:
    return f"sparring-wake.{service}.{outlet}"


def consumer_subjects(consumer: str) -> list[str]:
    """Where a client pulls from a consumer of the public stream, and where it acknowledges."""
    name = f"{PUBLIC_STREAM.name}.{consumer}"
    return [f"$JS.API.CONSUMER.MSG.NEXT.{name}", f"$JS.ACK.{name}.>"]


def lookup_subject(consumer: str) -> str:
    """Where a client asks for the settings and state of a consumer of the public stream."""
    return f"$JS.API.CONSUMER.INFO.{PUBLIC_STREAM.name}.{consumer}"


def mapped_lookup_subject(consumer: str) -> str:
    """What a subscriber's look-up is renamed to. Its credentials reach it, and no acknowledgement has it."""
    return f"$JS.ACK.{PUBLIC_STREAM.name}.{consumer}.lookup"


def unchecked_subject(subject: str) -> str:
    """Where the services see what a subscriber sent to `subject`. JetStream does not listen there."""
    return f"sparring-unchecked.{subject}"


def subscriber_inbox(consumer: str) -> str:
    return f"sparring-inbox.{consumer}"
