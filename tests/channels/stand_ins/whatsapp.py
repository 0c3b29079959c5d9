"""WhatsApp's Cloud API: signed webhooks that are tried until they get a 200, and the Graph API's messages."""

import hashlib
import hmac
import json
import time

import aiohttp
from aiohttp import web

from tests.channels.stand_ins.network import Network

NUMBER_ID = "106540352242922"


class WhatsApp(Network):
    type, limit = "whatsapp", 4096
    app_secret, verify_token = "the-app-secret", "the-verify-token"

    def __init__(self):
        super().__init__()
        self.token = "whatsapp-access-token"
        self.webhook = ""
        self.undelivered = []

    environment = property(lambda self: {"SPARRING_WHATSAPP_URL": f"{self.url}/v23.0"})

    @property
    def routes(self):
        return [web.get("/v23.0/{number}", self._number), web.post("/v23.0/{number}/messages", self._send)]

    @property
    def config(self):
        own = {name: getattr(self, name) for name in ("token", "app_secret", "verify_token")}
        return own | {"phone_number_id": NUMBER_ID}

    def notification(self, user, text, *, hides_phone=False, number_id=NUMBER_ID):
        message = {"id": f"wamid.{next(self.ids)}", "timestamp": str(int(time.time()))}
        message |= {"from_user_id": f"US.{user}"} | ({} if hides_phone else {"from": str(user)})
        image = {"type": "image", "image": {"id": "1", "mime_type": "image/jpeg"}}
        message |= image if text is None else {"type": "text", "text": {"body": text}}
        value = {
            "messaging_product": "whatsapp",
            "metadata": {"display_phone_number": "15550001111", "phone_number_id": number_id},
            "contacts": [{"profile": {"name": "Ann"}, "user_id": f"US.{user}"}],
            "messages": [message],
        }
        entry = {"id": "1", "changes": [{"field": "messages", "value": value}]}
        return json.dumps({"object": "whatsapp_business_account", "entry": [entry]}).encode()

    async def say(self, user, text, **details):
        return await self.repeat(self.notification(user, text, **details))

    async def repeat(self, body):
        self.undelivered.append(body)
        await self.try_again()
        return body

    async def try_again(self):
        while self.undelivered and await self.post(self.undelivered[0]) == 200:
            del self.undelivered[0]

    async def post(self, body, secret=app_secret):
        signature = secret and hmac.new(secret.encode(), body, hashlib.sha256).hexdigest()
        headers = {"X-Hub-Signature-256": f"sha256={signature}"} if secret else {}
        try:
            async with aiohttp.request("POST", self.webhook, data=body, headers=headers) as reply:
                return reply.status
        except aiohttp.ClientConnectionError:
            return None

    async def revoke(self):
        self.token += "2"

    async def _number(self, request):
        number = {"display_phone_number": "+1 555-000-1111", "id": request.match_info["number"]}
        return self._refusal(request) or web.json_response(number)

    async def _send(self, request):
        if refusal := self._refusal(request):
            return refusal
        asked = await request.json()
        user = int(asked["to"] if "to" in asked else asked["recipient"].removeprefix("US."))
        text = asked["text"]["body"]
        if self.must_wait(1):
            return _error(400, 130429, "Rate limit hit")
        if user in self.blocked_by:
            return _error(400, 131026, "Message undeliverable")
        if asked["messaging_product"] != "whatsapp" or not 0 < len(text) <= self.limit:
            return _error(400, 100, "Invalid parameter")
        await self.take(user, text)
        return web.json_response({"messaging_product": "whatsapp", "messages": [{"id": "wamid.sent"}]})

    def _refusal(self, request):
        if (given := request.headers.get("Authorization")) != f"Bearer {self.token}":
            return _error(401, 190, f"Malformed access token {given}")
        return None


def _error(status, code, message):
    error = {"message": f"(#{code}) {message}", "type": "OAuthException", "code": code}
    return web.json_response({"error": error}, status=status)
