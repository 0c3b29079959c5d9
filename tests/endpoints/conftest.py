from tests.models.fixtures import other_server, private_price_file, server  # noqa: F401
