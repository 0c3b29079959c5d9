import asyncio
import ssl
from datetime import UTC, datetime, timedelta
from ipaddress import ip_address

import aiohttp
import grpc
import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from sparring.sdk.server_channel import BadServerSetting, open_server
from sparring.v1.run_service_pb2 import GetRunRequest
from sparring.v1.run_service_pb2_grpc import RunServiceStub
from sparring_gateway.edge.settings import read_settings
from sparring_runtime.hosting.host import CannotStart
from tests.gateway.edge.stand_ins import KEY, standing_edge


@pytest.fixture
def certificate(tmp_path, monkeypatch):
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.now(UTC)
    name = x509.Name.from_rfc4514_string("CN=test")
    signed = (
        x509.CertificateBuilder(name, name, key.public_key(), 1, now - timedelta(1), now + timedelta(1))
        .add_extension(x509.SubjectAlternativeName([x509.IPAddress(ip_address("127.0.0.1"))]), False)
        .sign(key, hashes.SHA256())
    )
    pem = serialization.Encoding.PEM
    (tmp_path / "cert.pem").write_bytes(signed.public_bytes(pem))
    (tmp_path / "key.pem").write_bytes(
        key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    )
    monkeypatch.setenv("SPARRING_TLS_CERT", str(tmp_path / "cert.pem"))
    monkeypatch.setenv("SPARRING_TLS_KEY", str(tmp_path / "key.pem"))
    return tmp_path / "cert.pem"


async def test_one_tls_port_serves_grpc_and_browsers_and_nobody_in_the_clear(certificate):
    async with standing_edge(certificate) as edge:
        large = "x" * 5_000_000
        assert (await edge.stub.GetRun(GetRunRequest(run_id=large))).id == large

        trust = ssl.create_default_context(cafile=certificate)
        trust.set_alpn_protocols(["h2", "http/1.1"])
        _, writer = await asyncio.open_connection("127.0.0.1", edge.url.rpartition(":")[2], ssl=trust)
        assert writer.get_extra_info("ssl_object").selected_alpn_protocol() == "http/1.1"
        writer.close()
        async with aiohttp.ClientSession(edge.url, headers={"Authorization": f"Bearer {KEY}"}) as http:
            response = await http.post("/sparring.v1.RunService/GetRun", json={"runId": "r"}, ssl=trust)
            assert await response.json() == {"id": "r"}

        for distrustful_or_plain in (edge.url, edge.url.removeprefix("https://")):
            async with open_server(distrustful_or_plain, KEY) as channel:
                call = RunServiceStub(channel).GetRun(GetRunRequest())
                with pytest.raises(grpc.aio.AioRpcError, match="UNAVAILABLE"):
                    await call


@pytest.mark.parametrize(
    "environment",
    [
        {"SPARRING_TLS_CERT": "cert.pem"},
        {"SPARRING_TLS_CERT": __file__, "SPARRING_TLS_KEY": __file__},
        {"SPARRING_ALLOWED_ORIGINS": "*"},
        {"SPARRING_ALLOWED_ORIGINS": "https://app.example,https://app.example/page"},
    ],
)
def test_a_wrong_setting_stops_the_start_and_is_named(environment):
    with pytest.raises(CannotStart, match=next(iter(environment))):
        read_settings(environment)


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        (["127.0.0.1"], "SPARRING_SERVER"),
        (["ftp://127.0.0.1:1"], "SPARRING_SERVER"),
        (["http://127.0.0.1:1/auth?code=x"], "SPARRING_SERVER"),
        (["127.0.0.1:1", "key\n"], "SPARRING_API_KEY"),
        (["127.0.0.1:1", "key", "", __file__], "has no TLS"),
        (["https://127.0.0.1:1", "key", "", __file__], "no PEM certificate"),
    ],
)
def test_a_wrong_client_setting_is_named(arguments, named):
    with pytest.raises(BadServerSetting, match=named):
        open_server(*arguments)
