"""A workspace of its own, with the channels service in this process and stand-ins for all that is outside."""

from google.protobuf.json_format import ParseDict

from sparring_gateway.edge.methods import discover_methods
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.host import Host
from sparring_runtime.hosting.settings import Settings
from tests.channels.stand_ins.network import until
from tests.support.hosted import new_caller

METHODS = {method.name: method for method in discover_methods().values()}


class World:
    def __init__(self, home, resource, outside, networks):
        self.home, self.resource, self.outside, self.networks = home, resource, outside, networks
        self.caller = new_caller()
        self.hosts = []
        self._has_agent = False

    async def start(self):
        """One more replica. Calls go to the latest."""
        addresses = self.home.addresses
        settings = Settings(
            listen=f"{self.resource.address}-{len(self.hosts)}",
            nats_url=addresses.nats_url,
            postgres_urls={"channels": addresses.postgres_url("channels")},
            addresses={"resource": self.resource.address},
            home=self.home.path,
            is_embedded=True,
            takes_work=False,
        )
        self.hosts.append(host := Host(settings))
        await host.start(["channels"])
        for channel in (await self.call("ListChannels")).channels:
            self._register(channel)
        return host

    async def stop(self):
        """With no draining: whatever is in flight is dropped."""
        while self.hosts:
            await self.hosts.pop().close()

    async def close(self):
        if not self.hosts:
            await self.start()
        await self.call(
            "EraseLog", service="channels", outside_runs=True, caller=Caller(self.caller.workspace)
        )
        await self.stop()

    def stream(self, name, /, *, caller=None, host=None, **fields):
        method = METHODS[name]
        is_ours = method.service.endswith(("ChatService", "ChannelService", "LogService"))
        channel = (host or (self.hosts[-1] if is_ours else self.resource)).channel("self")
        call = channel.unary_stream(method.path, None, method.response_type.FromString)
        request = ParseDict(fields, method.request_type()).SerializeToString()
        return call(request, metadata=(caller or self.caller).metadata)

    async def call(self, name, /, **fields):
        (answer,) = [it async for it in self.stream(name, **fields)]
        return answer

    async def agent(self, **definition):
        self._has_agent = True
        definition = definition or {"endpoint": {"url": f"{self.outside.url}/agent"}}
        return await self.call("CreateAgent", agent={"name": "shop", "definition": definition})

    async def model_agent(self, *tools):
        model = {"model": "openai/mini", "base_url": f"{self.outside.url}/v1", "api_key": "the-model-key"}
        return await self.agent(model=model, system_prompt="Be brief.", tools=list(tools))

    async def say(self, text, user="ann", **more):
        if not self._has_agent:
            await self.agent()
        return await self.call("SendChatMessage", agent_id="shop", text=text, user=user, **more)

    async def add(self, network, **settings):
        if not self._has_agent:
            await self.agent()
        channel = {"name": network.type, "type": network.type, "agent_id": "shop", "config": network.config}
        made = await self.call("CreateChannel", channel=channel | settings)
        self._register(made)
        return await self.in_state(made.name, "connected") if made.enabled else made

    async def update(self, name, mask=None, /, **changes):
        channel = await self.call("GetChannel", channel_id=name)
        changes |= {"id": channel.id, "etag": channel.etag}
        return await self.call("UpdateChannel", channel=changes, update_mask=mask)

    async def in_state(self, name, state):
        async def look():
            channel = await self.call("GetChannel", channel_id=name)
            return channel.state == state and channel

        return await until(look)

    async def sessions(self, **filters):
        return list((await self.call("ListChatSessions", **filters)).chat_sessions)

    async def messages(self, session_id):
        return list((await self.call("ListChatMessages", chat_session_id=session_id)).messages)

    async def settled(self):
        async def look():
            found = await self.sessions()
            return not any(it.waiting_count for it in found) and found

        return await until(look)

    async def events(self, *types):
        found, position = [], 0
        request = {"service": "channels", "types": list(types), "caller": Caller(self.caller.workspace)}
        while page := (await self.call("ReadLog", after_position=position, **request)).events:
            found += [it for it in page if it.workspace == self.caller.workspace]
            position = page[-1].position
        return found

    async def logged(self):
        return b"".join(it.SerializeToString() for it in await self.events())

    def _register(self, channel):
        if channel.name == "whatsapp":
            self.networks["whatsapp"].webhook = channel.webhook_url
