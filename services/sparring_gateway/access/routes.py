"""The pages by which a browser signs in and out."""

import hmac
from collections.abc import Awaitable, Callable
from typing import TYPE_CHECKING
from urllib.parse import quote, unquote, urlsplit

from aiohttp import web
from grpc import StatusCode

from sparring_gateway.access.authentication import Authentication
from sparring_gateway.access.openid.attempt import LIFETIME_SECONDS, Attempt, own_path
from sparring_gateway.access.rules.state import BUILT_IN_OWNER
from sparring_gateway.access.tokens import digest, new_secret
from sparring_runtime.events.outage import StoreUnavailable
from sparring_runtime.hosting.refusals import Refusal, denied, not_found, unauthenticated

if TYPE_CHECKING:
    from sparring_gateway.access.openid.provider import Provider

SESSION_COOKIE = "sparring_session"
_ATTEMPT_COOKIE = "sparring_sign_in"
_REFUSAL_COOKIE = "sparring_refusal"
_REFUSAL_SECONDS = 120
_CALLBACK, _METHODS = "/auth/callback", "/auth/methods"
_REFUSED_PAGE, _INVITATION_PAGE = "/sign-in-refused", "/invitation"
_HTTP_STATUS = {StatusCode.UNAUTHENTICATED: 401, StatusCode.PERMISSION_DENIED: 403, StatusCode.NOT_FOUND: 404}
# These pages have secrets in their addresses.
_HEADERS = {
    "Cache-Control": "no-store",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
}

Page = Callable[[web.Request], Awaitable[web.Response]]


class SignInRoutes:
    def __init__(self, authentication: Authentication) -> None:
        self.public_url = ""
        self._authentication = authentication
        self._sessions, self._provider = authentication.sessions, authentication.provider
        self._clock = authentication.directory.clock
        self._local_token = ""

    def definitions(self) -> list[web.RouteDef]:
        return [
            web.get(_METHODS, _explained(self._methods)),
            web.get("/auth/login", _explained(self._login), allow_head=False),
            web.get(_CALLBACK, _explained(self._callback), allow_head=False),
            web.get("/auth/local", _explained(self._local), allow_head=False),
            web.post("/auth/logout", _explained(self._logout)),
        ]

    def local_path(self) -> str:
        """Until this is asked for, nothing signs in at /auth/local."""
        self._local_token = self._local_token or new_secret()
        return f"/auth/local?token={self._local_token}"

    async def _methods(self, request: web.Request) -> web.Response:
        refusal = unquote(request.cookies.get(_REFUSAL_COOKIE, ""))
        return web.json_response(
            {"openid": self._provider is not None} | ({"refusal": refusal} if refusal else {})
        )

    async def _login(self, request: web.Request) -> web.Response:
        attempt = Attempt.begin(request.query.get("next", "/"), self._clock())
        response = _redirect(await self._openid().authorization_url(attempt, self.public_url + _CALLBACK))
        self._set_cookie(response, _ATTEMPT_COOKIE, attempt.cookie, LIFETIME_SECONDS, _CALLBACK)
        return response

    async def _callback(self, request: web.Request) -> web.Response:
        provider = self._openid()
        attempt = Attempt.resume(request.cookies.get(_ATTEMPT_COOKIE, ""), self._clock())
        if attempt is None or not _is_same(request.query.get("state", ""), attempt.state):
            raise unauthenticated("this sign-in has expired, or began in another browser; start again")
        if not (code := request.query.get("code")):
            cause = request.query.get("error", "no code")[:100]
            raise unauthenticated(f"the identity provider refused the sign-in ({cause})")
        identity = await provider.redeem(code, attempt, self.public_url + _CALLBACK)
        page, _, fragment = attempt.next_path.partition("#")
        token = fragment if page == _INVITATION_PAGE else ""
        person = await self._authentication.sign_in_person(identity, invitation_token=token)
        if not await self._sessions.use_state(attempt.state, person.id):
            raise unauthenticated("this sign-in has been used; start again")
        response = await self._sign_in(request, person.id, attempt.next_path)
        self._set_cookie(response, _ATTEMPT_COOKIE, "", 0, _CALLBACK)
        return response

    async def _local(self, request: web.Request) -> web.Response:
        if not self._local_token or not _is_same(request.query.get("token", ""), self._local_token):
            raise unauthenticated("this link does not sign in; use the one that `sparring up` printed last")
        return await self._sign_in(request, BUILT_IN_OWNER, own_path(request.query.get("next", "/")))

    async def _logout(self, request: web.Request) -> web.Response:
        origin = request.headers.get("Origin")
        if origin and origin.partition("://")[2] not in (request.host, urlsplit(self.public_url).netloc):
            raise denied("another site cannot sign you out")
        await self._end_session(request)
        response = web.Response(status=204)
        self._set_cookie(response, SESSION_COOKIE, "", 0)
        return response

    async def _sign_in(self, request: web.Request, user_id: str, next_path: str) -> web.Response:
        await self._end_session(request)
        response = _redirect(next_path)
        seconds = int(self._sessions.lifetime.total_seconds())
        self._set_cookie(response, SESSION_COOKIE, await self._sessions.start(user_id), seconds)
        return response

    async def _end_session(self, request: web.Request) -> None:
        if token := request.cookies.get(SESSION_COOKIE):
            await self._sessions.end(token)

    def _set_cookie(
        self, response: web.Response, name: str, value: str, seconds: int, path: str = "/"
    ) -> None:
        # Lax, since a Strict cookie would not come along on the way back from the provider.
        secure = self.public_url.startswith("https://")
        response.set_cookie(
            name, value, max_age=seconds, path=path, httponly=True, samesite="Lax", secure=secure
        )

    def _openid(self) -> "Provider":
        if self._provider is None:
            raise not_found("this server has no identity provider; its operator can set SPARRING_OIDC_ISSUER")
        return self._provider


def _explained(page: Page) -> Page:
    async def answer(request: web.Request) -> web.Response:
        try:
            response = await page(request)
        except Refusal as refusal:
            response = _refused(request, _HTTP_STATUS.get(refusal.code, 503), str(refusal))
        except StoreUnavailable:
            response = _refused(request, 503, "the server's database is away; try again")
        response.headers.update(_HEADERS)
        return response

    return answer


def _refused(request: web.Request, status: int, cause: str) -> web.Response:
    """A browser is sent to the console. The cause goes in a cookie, so that no link can put words there."""
    if "text/html" not in request.headers.get("Accept", ""):
        return web.Response(status=status, text=f"{cause}\n")
    response = _redirect(_REFUSED_PAGE)
    response.set_cookie(
        _REFUSAL_COOKIE, quote(cause), max_age=_REFUSAL_SECONDS, path=_METHODS, httponly=True, samesite="Lax"
    )
    return response


def _redirect(location: str) -> web.Response:
    return web.Response(status=303, headers={"Location": location})


def _is_same(shown: str, expected: str) -> bool:
    return hmac.compare_digest(digest(shown), digest(expected))
