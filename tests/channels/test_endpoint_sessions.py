from tests.models.stand_in import serving, status
from tests.simulator.play import says


async def test_a_live_chat_keeps_an_endpoints_session_across_a_restart_and_shows_it_to_nobody(world):
    async with serving() as api:
        api.will(status(200, says("One", id="chat-of-ann"), Set_Cookie="sid=crumbs"), says("Two", id="other"))
        await world.agent(endpoint={"url": api.url, "session_path": "id", "traces": True}, stateful=True)
        first = await world.say("a")
        await world.stop()
        await world.start()
        assert (await world.say("b")).reply == "Two"
        await world.say("c", user="bob")
    sent = [(it.body["metadata"]["session"], it.headers.get("Cookie")) for it in api.received]
    assert sent == [(None, None), ("chat-of-ann", "sid=crumbs"), (None, None)]
    assert "crumbs" not in str([first, *await world.messages(first.chat_session_id)])
