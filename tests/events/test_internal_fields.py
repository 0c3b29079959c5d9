from sparring.v1.events_pb2 import TurnProduced
from sparring.v1.log_service_pb2 import ReadLogRequest
from sparring_runtime.events.public_outlet import PublicOutlet
from sparring_runtime.events.subjects import PUBLIC_STREAM, public_subject
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.log_service import LogService

SHOWN = {"role": "assistant", "content": "It is ***", "thoughts": "Hm"}
WHOLE = TurnProduced(turn=SHOWN | {"provider_state": {"state_json": "{}"}, "sealed_keys": [b"sealed"]})


async def test_subscribers_get_no_provider_state_or_sealed_keys_and_the_log_keeps_both(log, bus):
    await log.append("internal-fields", 0, [WHOLE], workspace="w", run_id="internal")
    await bus.ensure(PUBLIC_STREAM)
    await PublicOutlet(log, bus).send(stored := await log.read_stream("internal-fields"))
    subject = public_subject("w", "internal", "TurnProduced")
    published = await bus.jetstream.get_last_msg(PUBLIC_STREAM.name, subject)
    assert TurnProduced.FromString(published.data) == TurnProduced(turn=SHOWN)
    assert stored[0].message() == WHOLE


async def test_clients_and_webhooks_read_no_provider_state_or_sealed_keys_from_the_log(log):
    await log.append("s", 0, [WHOLE])
    service = LogService()
    service.logs["tested"] = log
    (event,) = (await service.ReadLog(ReadLogRequest(service="tested"), Caller())).events
    assert TurnProduced.FromString(event.data.value) == TurnProduced(turn=SHOWN)
