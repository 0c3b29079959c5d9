import re
from datetime import UTC, datetime
from functools import reduce
from pathlib import Path
from types import SimpleNamespace

import jsonschema
import pytest
import yaml

from sparring.v1.events_pb2 import DESCRIPTOR
from sparring_runtime.events.event import PUBLIC_TYPES, StoredEvent
from sparring_runtime.events.public_outlet import PublicOutlet

DOCUMENT = yaml.safe_load((Path(__file__).parents[3] / "docs" / "asyncapi.yaml").read_text())


def resolved(node):
    if isinstance(node, list):
        return [resolved(item) for item in node]
    if not isinstance(node, dict):
        return node
    if "$ref" in node:
        return resolved(reduce(dict.__getitem__, node["$ref"].split("/")[1:], DOCUMENT))
    return {key: resolved(value) for key, value in node.items()}


def test_it_has_the_structure_that_asyncapi_3_requires():
    whole = resolved(DOCUMENT)
    assert set(whole) <= {
        "asyncapi",
        "info",
        "defaultContentType",
        "servers",
        "channels",
        "operations",
        "components",
    }
    assert all(isinstance(whole["info"][field], str) for field in ("title", "version"))
    assert all({"host", "protocol"} <= set(server) for server in whole["servers"].values())
    for operation in DOCUMENT["operations"].values():
        assert operation["action"] in ("send", "receive")
        assert operation["channel"]["$ref"].startswith("#/channels/")
    for message in whole["components"]["messages"].values():
        jsonschema.Draft7Validator.check_schema(message["headers"])
        jsonschema.Draft7Validator.check_schema(message["payload"])


def test_it_lists_exactly_the_public_events_and_its_references_hold():
    whole = resolved(DOCUMENT)
    assert whole["asyncapi"] == "3.0.0"
    assert set(whole["channels"]) == set(whole["components"]["messages"]) == set(PUBLIC_TYPES)
    assert set(PUBLIC_TYPES) <= set(DESCRIPTOR.message_types_by_name)
    sent = [it["channel"] for it in whole["operations"].values() if it["action"] == "send"]
    assert sent == list(whole["channels"].values())
    for channel in sent:
        assert set(re.findall(r"{(\w+)}", channel["address"])) == set(channel["parameters"])


@pytest.mark.parametrize("name", PUBLIC_TYPES)
async def test_subjects_and_headers_are_those_that_are_published(name):
    channel = resolved(DOCUMENT["channels"][name])
    headers = channel["messages"][name]["headers"]
    shared, own = headers["allOf"]
    sent = []

    async def publish(messages):
        sent.extend(messages)

    log = SimpleNamespace(service=own["properties"]["ce-source"]["const"].rpartition("/")[2])
    event = StoredEvent(7, "run/r1", 1, name, "w1", "r1", datetime.now(UTC), b"")
    for max_body in (100, -1):
        await PublicOutlet(log, SimpleNamespace(publish=publish, max_body=max_body)).send([event])
    ordinary, too_large = sent
    assert ordinary.subject == channel["address"].format(workspace="w1", runId="r1")
    assert set(ordinary.headers) == set(shared["required"])
    assert set(too_large.headers) == set(shared["properties"])
    jsonschema.validate(too_large.headers, headers)
