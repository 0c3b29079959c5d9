import base64
import json
import re
import struct
from urllib.parse import unquote

import aiohttp
import pytest
from google.rpc import error_details_pb2, status_pb2

from sparring.v1.run_pb2 import Run
from sparring.v1.run_service_pb2 import GetRunRequest, WatchRunRequest, WatchRunResponse
from tests.gateway.edge.stand_ins import COOKIE, KEY, until

BEARER = {"Authorization": f"Bearer {KEY}"}
SIGNED_IN = {"Cookie": f"{COOKIE}={KEY}"}
RUNS = "/sparring.v1.RunService"


@pytest.fixture
async def http(edge):
    async with aiohttp.ClientSession(edge.url) as session:
        yield session


async def post(http, method, body, kind="json", headers=BEARER):
    headers = headers | {"Content-Type": f"application/{kind}"}
    async with http.post(f"{RUNS}/{method}", data=body, headers=headers) as response:
        return response.status, await response.read()


def framed(data):
    return struct.pack(">BI", 0, len(data)) + data


def frames(body):
    while body:
        flags, size = struct.unpack_from(">BI", body)
        yield flags, body[5 : 5 + size]
        body = body[5 + size :]


def unpadded(text):
    return base64.b64decode(text + "==")


async def test_connect_answers_in_json_and_in_protobuf(http):
    assert await post(http, "GetRun", '{"runId": "é"}') == (200, '{"id":"é"}'.encode())
    status, body = await post(http, "GetRun", GetRunRequest(run_id="r").SerializeToString(), "proto")
    assert (status, Run.FromString(body)) == (200, Run(id="r"))


async def test_a_connect_error_has_its_http_status_code_and_field(http):
    status, body = await post(http, "GetRun", '{"run_id": "bad"}')
    error = json.loads(body)
    assert (status, error["code"], error["message"]) == (400, "invalid_argument", "run_id: is 100% bäd")
    [detail] = error["details"]
    assert detail["type"] == "google.rpc.BadRequest"
    violations = error_details_pb2.BadRequest.FromString(unpadded(detail["value"])).field_violations
    assert violations[0].field == detail["debug"]["fieldViolations"][0]["field"] == "run_id"


@pytest.mark.parametrize(
    ("body", "headers", "status", "said"),
    [
        ("{", BEARER, 400, "JSON"),
        ("[]", BEARER, 400, "object"),
        ('{"runIdd": "r"}', BEARER, 400, "runIdd"),
        ('{"runId": "\\ud800"}', BEARER, 400, "JSON"),
        ("{", {}, 401, "unauthenticated"),
        ("{}", {"Authorization": "Bearer é"}, 401, "unauthenticated"),
        ("{}", BEARER | {"Content-Encoding": "gzip"}, 501, "unimplemented"),
        ("{}", BEARER | {"Connect-Timeout-Ms": "soon"}, 400, "Connect-Timeout-Ms"),
        ('{"runId": "hang"}', BEARER | {"Connect-Timeout-Ms": "30"}, 504, "deadline_exceeded"),
    ],
)
async def test_a_bad_connect_request_is_told_why(http, body, headers, status, said):
    answer = await post(http, "GetRun", body, headers=headers)
    assert answer[0] == status
    assert said in answer[1].decode()


async def test_a_form_post_or_an_unknown_method_is_no_call(http):
    assert (await post(http, "GetRun", "{}", "x-www-form-urlencoded"))[0] == 415
    assert (await post(http, "WatchRun", "{}"))[0] == 415
    assert (await post(http, "Nonesuch", "{}"))[0] == 404


async def test_grpc_over_http_1_is_told_what_to_do(http):
    async with http.post(f"{RUNS}/GetRun", headers={"Content-Type": "application/grpc"}) as response:
        assert response.headers["grpc-status"] == "12"
        assert "HTTP/2" in response.headers["grpc-message"]


async def test_a_connect_stream_ends_with_its_outcome(http):
    status, body = await post(http, "WatchRun", framed(b"{}"), "connect+json")
    assert (status, list(frames(body))) == (200, [(0, b'{"cursor":"1"}'), (0, b'{"cursor":"2"}'), (2, b"{}")])
    bad = WatchRunRequest(run_id="bad").SerializeToString()
    status, body = await post(http, "WatchRun", framed(bad), "connect+proto")
    *messages, (flags, ending) = frames(body)
    assert [WatchRunResponse.FromString(data).cursor for _, data in messages] == ["1", "2"]
    assert (status, flags, json.loads(ending)["error"]["code"]) == (200, 2, "invalid_argument")


@pytest.mark.parametrize(
    ("tail", "code"),
    [(b"\0\0\0\0\x09{", "invalid_argument"), (b"\0\x7f\0\0\0", "resource_exhausted"), (b"", None)],
)
async def test_an_upload_counts_only_when_every_message_is_whole(edge, http, tail, code):
    _, body = await post(http, "ImportRun", framed(b'{"name": "a"}') * 2 + tail, "connect+json")
    assert json.loads(list(frames(body))[-1][1]).get("error", {}).get("code") == code
    assert len(edge.access.spent) == (code is None)


async def test_a_stream_arrives_as_it_goes_and_closing_the_page_ends_it(edge, http):
    headers = BEARER | {"Content-Type": "application/connect+json"}
    response = await http.post(f"{RUNS}/WatchRun", data=framed(b'{"runId": "hang"}'), headers=headers)
    assert await response.content.readexactly(19) == framed(b'{"cursor":"1"}')
    await until(lambda: "waiting" in edge.runs.seen)
    response.close()
    await until(lambda: "cancelled" in edge.runs.seen)


async def test_grpc_web_puts_the_status_in_a_last_frame(http):
    request = framed(GetRunRequest(run_id="r").SerializeToString())
    _, body = await post(http, "GetRun", request, "grpc-web+proto", BEARER | {"grpc-timeout": "60S"})
    assert list(frames(body)) == [(0, Run(id="r").SerializeToString()), (0x80, b"grpc-status: 0\r\n")]

    request = base64.b64encode(framed(WatchRunRequest(run_id="bad").SerializeToString()))
    _, text = await post(http, "WatchRun", request, "grpc-web-text")
    *messages, (flags, ending) = frames(b"".join(map(base64.b64decode, re.findall(rb"[^=]+=*", text))))
    trailers = dict(line.split(": ") for line in ending.decode().splitlines())
    assert (len(messages), flags, trailers["grpc-status"]) == (2, 0x80, "3")
    assert unquote(trailers["grpc-message"]) == "run_id: is 100% bäd"
    assert status_pb2.Status.FromString(unpadded(trailers["grpc-status-details-bin"])).code == 3


@pytest.mark.parametrize(
    ("origin", "site", "status"),
    [
        ("own", "same-origin", 200),
        ("own", None, 200),
        (None, None, 200),
        ("https://app.example", "cross-site", 200),
        ("https://other.example", "cross-site", 403),
        ("https://app.example.other.example", None, 403),
        ("http://127.0.0.1:1", "same-site", 403),
        ("null", None, 403),
        (None, "cross-site", 403),
    ],
)
async def test_only_our_own_and_allowed_pages_act_with_the_cookie(edge, http, origin, site, status):
    given = {"Origin": edge.url if origin == "own" else origin, "Sec-Fetch-Site": site}
    headers = SIGNED_IN | {name: value for name, value in given.items() if value}
    assert (await post(http, "GetRun", "{}", headers=headers))[0] == status
    async with http.post("/sign-out", headers=headers) as response:
        assert response.status == status


async def test_only_allowed_origins_may_read_answers(http):
    for origin, allowed in (("https://app.example", "https://app.example"), ("https://other.example", None)):
        for verb in ("OPTIONS", "POST"):
            async with http.request(verb, f"{RUNS}/GetRun", json={}, headers={"Origin": origin}) as response:
                assert response.headers.get("Access-Control-Allow-Origin") == allowed
