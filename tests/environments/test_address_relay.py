import asyncio
import secrets

from sparring_domain.environments.addresses.exchange import NO_CONVERSATION, Request, Response
from sparring_domain.environments.addresses.relay import GatewaySide, SimulatorSide
from sparring_runtime.events.bus import Bus


async def test_a_result_larger_than_a_message_arrives_whole_and_a_slow_call_holds_up_no_other(shared_home):
    replica, bus, may_answer = secrets.token_hex(8), Bus(shared_home.addresses.nats_url), asyncio.Event()
    await bus.connect()
    large = b"0123456" * (bus.client.max_payload // 6)

    async def answer(request):
        if request.path == "tools/slow":
            await may_answer.wait()
        return Response(200, large) if request.body == b"large\n" else Response(202)

    def ask(path, body=b"", to=replica):
        return GatewaySide(bus).answer(Request(to + "0" * 48, "POST", path, body))

    simulator = SimulatorSide(bus, answer)
    await simulator.listen(replica)
    slow = asyncio.create_task(ask("tools/slow"))

    assert await ask("tools/é\n", b"large\n") == Response(200, large)
    assert await ask("mcp", to=secrets.token_hex(8)) == await ask("mcp", to="no token") == NO_CONVERSATION
    assert not slow.done()
    may_answer.set()
    assert await slow == Response(202)
    await simulator.close()
    await bus.close()
