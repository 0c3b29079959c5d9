"""Reads the database that a benchmark's queries run on."""

from sparring.v1.benchmark_pb2 import SqlFixture
from sparring_domain.suite.bad_input import BadInput
from sparring_domain.suite.files.decoding import read_bytes, read_text
from sparring_kinds.benchmark.sql.database import SQLITE_MARK, make_fixture


def read_fixture(file: str) -> SqlFixture:
    """An SQLite file, or a script that makes one. Raises BadInput."""
    try:
        if (content := read_bytes(file)).startswith(SQLITE_MARK):
            return make_fixture(image=content)
        if not file.lower().endswith(".sql"):
            raise ValueError("it is not an SQLite file")
        return make_fixture(script=read_text(file))
    except ValueError as error:
        raise BadInput(f"{file}: this cannot be the fixture: {error}") from None
