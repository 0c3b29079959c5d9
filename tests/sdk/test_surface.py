import inspect
from pathlib import Path

import pytest

import sparring

MANUAL = (Path(__file__).parents[2] / "docs/guides/python.md").read_text()


def methods_of(client):
    functions = inspect.getmembers(client, inspect.isfunction)
    return {name: list(inspect.signature(it).parameters) for name, it in functions if name[0] != "_"}


@pytest.mark.parametrize("name", sparring.__all__)
def test_every_public_name_exists_and_is_documented(name):
    assert getattr(sparring, name).__doc__
    assert f"`{name}`" in MANUAL or f"`sparring.{name}(" in MANUAL


def test_both_clients_have_the_same_documented_methods():
    assert methods_of(sparring.Client) == methods_of(sparring.AsyncClient)
    assert [name for name in methods_of(sparring.Client) if f"`{name}(" not in MANUAL] == []
