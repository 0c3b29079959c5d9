"""Wires up live chat and production conversations."""

import asyncio
import os
from functools import partial
from pathlib import Path

from sparring.v1.channel_service_pb2 import ChannelChanged
from sparring_channels.channels.api import ChannelService
from sparring_channels.channels.credentials import Credentials
from sparring_channels.channels.directory import Directory
from sparring_channels.channels.links import Links
from sparring_channels.channels.listeners import Listeners
from sparring_channels.channels.reply_sender import ReplySender
from sparring_channels.chat.agents import Agents
from sparring_channels.chat.api import ChatService
from sparring_channels.chat.dispatcher import Dispatcher
from sparring_channels.chat.erasure import ChatEraser
from sparring_channels.production.api import ProductionService
from sparring_channels.production.background_jobs import BackgroundJobs
from sparring_channels.production.wiring import Production
from sparring_channels.settings import read_settings
from sparring_runtime.hosting.caller import Caller
from sparring_runtime.hosting.host import Host

# How soon a replica notices an edited channel, an abandoned session and a quiet one.
TICK_SECONDS = 1.0


async def start(host: Host) -> None:
    settings = read_settings(os.environ)
    store = await host.open_store("channels", Path(__file__).with_name("migrations"))
    log = store.log
    agents, directory = Agents(host), Directory(log)
    links = Links(host.channel("resource"), settings, directory)
    dispatcher = Dispatcher(settings, store, agents, directory, ReplySender(directory, links))
    eraser = ChatEraser(log.database, dispatcher.sessions)
    production = Production(host, store)
    host.cleanup.push_async_callback(links.close)
    host.cleanup.push_async_callback(dispatcher.close, 0)
    host.on_draining(dispatcher.close)
    host.on_workspace_erasure(
        "channels", partial(_erase_workspace, directory, dispatcher, eraser, production)
    )

    webhook_base = settings.webhook_url
    # A local command answers its own user, and leaves the networks to a server.
    if not host.settings.is_local:
        from sparring_channels.channels.webhooks import Webhooks

        listeners = Listeners(directory, links, store.claims, dispatcher)
        webhooks = Webhooks(directory, links, dispatcher)
        listening_at = await webhooks.open(settings.webhook_listen, may_move=host.settings.is_embedded)
        webhook_base = webhook_base or listening_at
        host.cleanup.push_async_callback(listeners.close)
        host.cleanup.push_async_callback(webhooks.close)
        host.run_in_background(partial(_maintain, directory, listeners, links, dispatcher))
        jobs = BackgroundJobs(production, settings.poll_seconds)
        host.run_in_background(jobs.keep_judging)
        host.run_in_background(jobs.keep_polling)

    credentials = Credentials(settings, host.channel("resource"))
    channels = ChannelService(directory, credentials, log, agents, webhook_base)
    host.server.add_service(channels)
    host.server.add_service(ChatService(log, dispatcher, agents, directory, eraser, production))
    host.server.add_service(ProductionService(production))


async def _maintain(directory: Directory, listeners: Listeners, links: Links, dispatcher: Dispatcher) -> None:
    while True:
        await directory.catch_up()
        await listeners.follow_directory()
        await links.close_outdated()
        await dispatcher.sweep()
        await asyncio.sleep(TICK_SECONDS)


async def _erase_workspace(
    directory: Directory, dispatcher: Dispatcher, eraser: ChatEraser, production: Production, caller: Caller
) -> None:
    """The channels go first, so that nothing more comes in. Their secrets go with the workspace's."""
    workspace, actor = caller.workspace, caller.actor
    await directory.change(
        workspace,
        lambda: [ChannelChanged(channel_id=it.id, actor=actor) for it in directory.of_workspace(workspace)],
    )
    await eraser.erase(dict.fromkeys(await dispatcher.table.of_workspace(workspace)), "workspace", actor)
    await production.monitors.remove_all(caller)
    await production.eraser.erase_workspace(caller)
