"""Wires up live chat."""

from sparring_service.host import Host


async def start(host: Host) -> None:
    await host.open_store("channels")
