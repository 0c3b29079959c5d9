from tests.vectors.conftest import provider, start  # noqa: F401
