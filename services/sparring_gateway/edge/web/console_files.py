"""Serves the console's built files."""

import asyncio
import gzip
import hashlib
from dataclasses import dataclass
from functools import lru_cache, partial
from pathlib import Path

from aiohttp import web

BUILT_IN = Path(__file__).with_name("static")
_TYPES = {
    ".html": "text/html",
    ".js": "text/javascript",
    ".css": "text/css",
    ".svg": "image/svg+xml",
    ".md": "text/plain",
}
_ASSET = r"/assets/{name:[\w-][\w.-]{0,200}\.(?:js|css|svg)}"
# An asset's name holds a digest of its content.
_IMMUTABLE = "public, max-age=31536000, immutable"


@dataclass(frozen=True)
class _File:
    plain: bytes
    gzipped: bytes
    etag: str


def console_routes(folder: Path) -> list[web.RouteDef]:
    async def file(within: Path, caching: str, request: web.Request) -> web.Response:
        return await _answer(request, within / request.match_info["name"], caching)

    return [
        web.get("/", partial(console_page, folder)),
        web.get("/w/{view:.*}", partial(console_page, folder)),
        web.get(r"/{name:icon\.svg|licenses\.md}", partial(file, folder, "no-cache")),
        web.get(_ASSET, partial(file, folder / "assets", _IMMUTABLE)),
    ]


async def console_page(folder: Path, request: web.Request) -> web.Response:
    """Every view is the same page, which reads its own address."""
    return await _answer(request, folder / "index.html", "no-cache")


async def _answer(request: web.Request, path: Path, caching: str) -> web.Response:
    try:
        file = await asyncio.to_thread(lambda: _read(path, path.stat().st_mtime_ns))
    except OSError:
        return web.Response(status=404, text="the console has no such file; reload the page\n")
    headers = {"Cache-Control": caching, "ETag": file.etag, "Vary": "Origin, Accept-Encoding"}
    if file.etag in request.headers.get("If-None-Match", ""):
        return web.Response(status=304, headers=headers)
    if takes_gzip := _takes_gzip(request.headers.get("Accept-Encoding", "")):
        headers["Content-Encoding"] = "gzip"
    body = file.gzipped if takes_gzip else file.plain
    return web.Response(body=body, headers=headers, content_type=_TYPES[path.suffix], charset="utf-8")


def _takes_gzip(accepted: str) -> bool:
    offers = (offer.partition(";q=") for offer in accepted.lower().replace(" ", "").split(","))
    return any(name == "gzip" and (not weight or weight.strip("0.")) for name, _, weight in offers)


@lru_cache(maxsize=64)
def _read(path: Path, _changed_at: int) -> _File:
    data = path.read_bytes()
    return _File(data, gzip.compress(data, 6, mtime=0), f'W/"{hashlib.sha256(data).hexdigest()[:20]}"')
