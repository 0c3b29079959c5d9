"""SeaweedFS on loopback, as a real S3 server. `make test` installs it."""

import json
import socket
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace

import pytest

from tests.support.ports import lasting_port

WEED = Path(__file__).parents[2] / ".venv/tools/seaweedfs.conda/bin/weed"
BUCKET, KEY, SECRET = "sparring", "tester", "not-a-secret"
_PARTS = ("master", "volume", "filer", "s3")
_STORAGE = """<clickhouse><storage_configuration>
<disks><warm>
  <type>s3</type><endpoint>{url}/{bucket}/warm/</endpoint><region>us-east-1</region>
  <access_key_id>{key}</access_key_id><secret_access_key>{secret}</secret_access_key>
  <use_environment_credentials>false</use_environment_credentials>
</warm></disks>
<policies><tiers><move_factor>0</move_factor><volumes>
  <default><disk>default</disk></default><warm><disk>warm</disk></warm>
</volumes></tiers></policies>
</storage_configuration></clickhouse>"""


@contextmanager
def running_s3(folder):
    if not WEED.exists():
        pytest.skip("SeaweedFS is not installed; `make test` installs it")
    import boto3

    folder.mkdir()
    identity = {"name": KEY, "credentials": [{"accessKey": KEY, "secretKey": SECRET}], "actions": ["Admin"]}
    (folder / "s3.json").write_text(json.dumps({"identities": [identity]}))
    # By default it makes seven volumes at once, and waits a long while after the first.
    (folder / "master.toml").write_text("[master.volume_growth]\ncopy_1 = 1\n")
    ports = {f"{part}.port{kind}": lasting_port() for part in _PARTS for kind in ("", ".grpc")}
    command = [
        *(WEED, "server", "-dir=.", "-ip=127.0.0.1", "-ip.bind=127.0.0.1", "-master.telemetry=false"),
        *("-master.peers=none", "-master.volumeSizeLimitMB=64", "-volume.minFreeSpace=0"),
        *("-s3", "-s3.ip.bind=127.0.0.1", "-s3.port.iceberg=0", "-s3.config=s3.json"),
        *("-filer.localSocket=filer.sock", "-s3.localSocket=s3.sock"),
        *(f"-{name}={port}" for name, port in ports.items()),
    ]
    url = f"http://127.0.0.1:{ports['s3.port']}"
    with (
        (folder / "log").open("wb") as log,
        subprocess.Popen(command, cwd=folder, env={"HOME": str(folder)}, stdout=log, stderr=log) as server,
    ):
        try:
            client = boto3.Session(KEY, SECRET, region_name="us-east-1").client("s3", endpoint_url=url)
            while not _is_listening(ports["s3.port"]):
                assert server.poll() is None, (folder / "log").read_text()
                time.sleep(0.05)
            client.create_bucket(Bucket=BUCKET)
            yield SimpleNamespace(
                url=url,
                storage=_STORAGE.format(url=url, bucket=BUCKET, key=KEY, secret=SECRET),
                keys=lambda prefix: {
                    it["Key"]
                    for it in client.list_objects_v2(Bucket=BUCKET, Prefix=prefix).get("Contents", ())
                },
            )
        finally:
            server.kill()
            for part in _PARTS:
                Path(f"/tmp/seaweedfs-{part}-grpc-{ports[f'{part}.port.grpc']}.sock").unlink(missing_ok=True)


def _is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0
