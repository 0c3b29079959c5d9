import asyncio
from types import SimpleNamespace

import aiohttp

from sparring_channels.channels.webhooks import Webhooks


async def test_bodies_that_are_not_known_to_be_signed_share_one_limit():
    async def find(_):
        return SimpleNamespace(type="whatsapp")

    async def connection():
        return SimpleNamespace(is_signed=lambda *_: False)

    async def unfinished():
        yield bytes(4 * 2**20)
        await may_end.wait()

    async def status(body):
        async with session.post(url, data=body) as response:
            return response.status

    links, may_end = SimpleNamespace(of=lambda _: SimpleNamespace(connection=connection)), asyncio.Event()
    webhooks = Webhooks(SimpleNamespace(find=find), links, None)
    url = await webhooks.open("127.0.0.1:0", may_move=False) + "/webhooks/whatsapp/one"
    async with aiohttp.ClientSession() as session:
        calls = [asyncio.create_task(status(unfinished())) for _ in range(9)]
        assert await next(asyncio.as_completed(calls)) == 503
        may_end.set()
        await asyncio.gather(*calls)
        assert await status(b"{}") == 401
    await webhooks.close()
