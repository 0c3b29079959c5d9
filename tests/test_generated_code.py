import subprocess
from pathlib import Path

ROOT = Path(__file__).parents[1]


def test_the_generated_messages_match_the_proto_files(tmp_path):
    protos = sorted(map(str, (ROOT / "proto").rglob("*.proto")))
    subprocess.run(
        [
            ROOT / ".venv/tools/protoc/bin/python",
            "-m",
            "grpc_tools.protoc",
            f"-I{ROOT}/proto",
            f"--python_out={tmp_path}",
            *protos,
        ],
        check=True,
    )
    fresh = {path.name: path.read_text() for path in tmp_path.rglob("*_pb2.py")}
    assert fresh == {path.name: path.read_text() for path in (ROOT / "libs").rglob("*_pb2.py")}, (
        "run `make proto`"
    )
