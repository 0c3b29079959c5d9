"""SubscriptionService: loads a workspace's subscriptions, decides, changes the bus and appends."""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

from google.protobuf.empty_pb2 import Empty

from sparring.v1 import subscription_service_pb2 as pb
from sparring.v1.run_service_pb2 import GetRunRequest
from sparring.v1.run_service_pb2_grpc import RunServiceStub
from sparring_gateway.subscriptions.consumers import Consumers, new_consumer_name
from sparring_gateway.subscriptions.rules import WorkspaceSubscriptions, check_request, subject_of
from sparring_gateway.subscriptions.settings import HOW_TO_SET_UP, SubscriptionSettings
from sparring_runtime.events.accounts import subscriber_credentials
from sparring_runtime.events.bus import BUS_ERRORS
from sparring_runtime.events.log import EventLog
from sparring_runtime.events.subjects import PUBLIC_STREAM, subscriber_inbox
from sparring_runtime.events.writer import Conflict, retry_on_conflict
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.host import Host
from sparring_runtime.hosting.paging import page_of
from sparring_runtime.hosting.refusals import not_now, unavailable

_LOOKUP_SECONDS = 30


@dataclass
class SubscriptionService:
    _host: Host
    _log: EventLog
    _consumers: Consumers
    _settings: SubscriptionSettings

    async def CreateSubscription(
        self, request: pb.CreateSubscriptionRequest, caller: Caller
    ) -> pb.CreateSubscriptionResponse:
        check_request(request)
        if not (signer := self._settings.signer):
            raise not_now(f"this server's NATS cannot confine subscribers; its operator must {HOW_TO_SET_UP}")
        wanted = await self._describe(request.subscription, caller)
        created = await self._find_or_add(wanted, request.request_id, caller)
        access = pb.SubscriberAccess(
            nats_url=self._settings.public_url,
            credentials=subscriber_credentials(signer, created.subscription.id, created.consumer),
            stream=PUBLIC_STREAM.name,
            consumer=created.consumer,
            inbox_prefix=subscriber_inbox(created.consumer),
        )
        return pb.CreateSubscriptionResponse(subscription=created.subscription, access=access)

    async def GetSubscription(self, request: pb.GetSubscriptionRequest, caller: Caller) -> pb.Subscription:
        return (await self._subscriptions(caller)).find(request.subscription_id).subscription

    async def ListSubscriptions(
        self, request: pb.ListSubscriptionsRequest, caller: Caller
    ) -> pb.ListSubscriptionsResponse:
        page, token = page_of((await self._subscriptions(caller)).live, request)
        return pb.ListSubscriptionsResponse(
            subscriptions=[it.subscription for it in page], next_page_token=token
        )

    async def DeleteSubscription(self, request: pb.DeleteSubscriptionRequest, caller: Caller) -> Empty:
        consumer = (await self._subscriptions(caller)).find(request.subscription_id).consumer
        deleted = pb.SubscriptionDeleted(
            subscription_id=request.subscription_id, consumer=consumer, deleted_by=caller.actor
        )
        async with self._consumers.changing(consumer):
            with _refusing_bus_errors():
                await self._consumers.remove(consumer)
            await self._record_deletion(deleted, caller)
        return Empty()

    async def _describe(self, asked: pb.Subscription, caller: Caller) -> pb.Subscription:
        if asked.run_id:
            runs = RunServiceStub(self._host.channel("orchestrator"))
            await runs.GetRun(
                GetRunRequest(run_id=asked.run_id), metadata=caller.metadata, timeout=_LOOKUP_SECONDS
            )
        wanted = pb.Subscription(
            id=secrets.token_hex(8),
            name=asked.name,
            event_type=asked.event_type,
            run_id=asked.run_id,
            from_beginning=asked.from_beginning,
            subject=subject_of(caller.workspace, asked.run_id, asked.event_type),
            created_by=caller.actor,
        )
        wanted.created_at.GetCurrentTime()
        return wanted

    @retry_on_conflict
    async def _find_or_add(
        self, wanted: pb.Subscription, request_id: str, caller: Caller
    ) -> pb.SubscriptionCreated:
        """The consumer comes first, so that a refusal by NATS leaves nothing in the log."""
        subscriptions = await self._subscriptions(caller)
        if earlier := subscriptions.repeat_of(request_id, wanted):
            return earlier
        subscriptions.check_limit(self._settings.per_workspace)
        created = pb.SubscriptionCreated(
            subscription=wanted, consumer=new_consumer_name(), request_id=request_id
        )
        async with self._consumers.changing(created.consumer):
            with _refusing_bus_errors():
                if not wanted.from_beginning:
                    created.stream_epoch, created.start_sequence = await self._consumers.stream_end()
                await self._consumers.make(created)
            try:
                await self._log.append(
                    _stream(caller), subscriptions.version, [created], workspace=caller.workspace
                )
            except Conflict:
                # Nobody has its name, and the reconciler removes it if this cannot.
                with suppress(*BUS_ERRORS):
                    await self._consumers.remove(created.consumer)
                raise
        return created

    async def _subscriptions(self, caller: Caller) -> WorkspaceSubscriptions:
        return WorkspaceSubscriptions.of(await self._log.read_stream(_stream(caller)))

    @retry_on_conflict
    async def _record_deletion(self, event: pb.SubscriptionDeleted, caller: Caller) -> None:
        subscriptions = await self._subscriptions(caller)
        subscriptions.find(event.subscription_id)
        await self._log.append(_stream(caller), subscriptions.version, [event], workspace=caller.workspace)


def _stream(caller: Caller) -> str:
    return f"event-subscriptions/{caller.workspace}"


@contextmanager
def _refusing_bus_errors() -> Iterator[None]:
    try:
        yield
    except BUS_ERRORS as error:
        raise unavailable(f"NATS did not make the change ({error}); try again") from error
