"""The body of a delivery. Each attempt reads its event from the log, so that erased text is never sent."""

import grpc
from google.protobuf.json_format import MessageToDict
from google.protobuf.message import Message

from sparring.v1.log_service_pb2 import ReadLogRequest
from sparring.v1.log_service_pb2_grpc import LogServiceStub
from sparring.v1.run_pb2 import Run
from sparring.v1.webhook_service_pb2 import WebhookTested
from sparring_resource.webhooks.alerts import alert_from
from sparring_resource.webhooks.deliveries import Delivery
from sparring_resource.webhooks.rules import ALERTS, TESTED, Webhook
from sparring_resource.webhooks.slack import slack_message
from sparring_runtime.events.erasure import split
from sparring_runtime.events.event import parse
from sparring_runtime.hosting.host import Host
from sparring_runtime.hosting.refusals import not_found, unavailable
from sparring_runtime.text import dump_json

_READ_SECONDS = 30


async def body_of(host: Host, console_url: str, webhook: Webhook, delivery: Delivery) -> bytes:
    """Raises a Refusal when the event cannot be read."""
    event = await _source(host, delivery)
    is_erased = delivery.had_text and not has_text(event)
    if delivery.event_type in ALERTS:
        url = console_url and f"{console_url}/w/{webhook.workspace}"
        event = alert_from(event, Run.FromString(delivery.run), url)
    if webhook.endpoint.format == "slack":
        return dump_json(slack_message(event))
    data = MessageToDict(event, preserving_proto_field_name=True, always_print_fields_with_no_presence=True)
    return dump_json(
        {
            "type": delivery.event_type,
            "timestamp": delivery.event_time.isoformat().replace("+00:00", "Z"),
            "workspace": webhook.workspace,
            "run_id": delivery.run_id,
            "event_id": delivery.source_id,
            "text_erased": is_erased,
            "data": data,
        }
    )


async def _source(host: Host, delivery: Delivery) -> Message:
    if delivery.event_type == TESTED:
        return WebhookTested(webhook_id=delivery.webhook_id)
    log = delivery.source_log
    request = ReadLogRequest(service=log, after_position=delivery.source_position - 1, page_size=1)
    try:
        page = await LogServiceStub(host.channel(log)).ReadLog(request, timeout=_READ_SECONDS)
    except grpc.aio.AioRpcError as error:
        cause = f"{error.code().name} from SPARRING_{log.upper()}_ADDRESS"
        raise unavailable(f"the server cannot read the event now: {cause}") from None
    if [it.id for it in page.events] != [delivery.source_id]:
        raise not_found(f"the event is no longer in the log of the {log}")
    return parse(page.events[0].type, page.events[0].data.value)


def has_text(event: Message) -> bool:
    return split(event)[1] is not None
