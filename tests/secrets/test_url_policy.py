"""The policy as a pure function. Nothing here opens a socket."""

from ipaddress import ip_address

import pytest

from sparring_providers.models.hosts import HostPort
from sparring_providers.models.url_policy import UrlPolicy

PUBLIC = "93.184.216.34"


def policy(allow="", deny="", loopback=False, **environment):
    return UrlPolicy(
        {"SPARRING_ALLOW_URLS": allow, "SPARRING_DENY_URLS": deny, **environment}, allows_loopback=loopback
    )


def refusal(rules, host, address, port=443):
    place = HostPort(host, port)
    return rules.check_name(place) or rules.check_address(place, ip_address(address))


def test_by_default_only_global_addresses_are_allowed_however_they_are_written():
    # From IANA's special-purpose registries.
    hosts = """
        10.0.0.1 172.16.0.1 192.168.1.1 127.0.0.1 169.254.10.10 100.64.0.1 0.0.0.0 224.0.0.1 255.255.255.255
        192.0.0.8 198.18.0.1 :: ::1 fe80::1%eth0 fc00::1 fec0::1 ff02::1 ::ffff:10.0.0.1 ::ffff:7f00:1
        ::10.0.0.1 64:ff9b::a00:1 64:ff9b:1::1 2002:a00:1:: 2001::1 2130706433 0x7f.1 0177.0.0.1
        127.1 0 10.0.0.1.
    """
    assert [host for host in hosts.split() if not policy().check_name(HostPort(host, 80))] == []
    for host in (PUBLIC, f"::ffff:{PUBLIC}", f"64:ff9b::{PUBLIC}", "2606:4700::1", "1e100.net"):
        assert policy().check_name(HostPort(host, 80)) is None


@pytest.mark.parametrize(
    ("rules", "host", "address", "setting"),
    [
        (policy(), "a.example.com", PUBLIC, None),
        (policy(), "a.example.com", "10.0.0.1", "ALLOW"),
        (policy(loopback=True), "localhost", "::1", None),
        (policy(loopback=True), "a.example.com", "10.0.0.1", "ALLOW"),
        (policy(deny="127.0.0.0/8", loopback=True), "localhost", "127.0.0.1", "DENY"),
        (policy("10.1.0.0/16"), "a.corp", "10.1.2.3", None),
        (policy("10.1.0.0/16"), "a.corp", "10.2.2.3", "ALLOW"),
        (policy("fd00::/8, ::1"), "a.corp", "fd00::5", None),
        (policy("*.corp"), "A.b.corp.", "10.0.0.1", None),
        (policy("*.corp"), "notcorp", "10.0.0.1", "ALLOW"),
        (policy("a.corp:8080"), "a.corp", "10.0.0.1", "ALLOW"),
        (policy("*"), "a.corp", "10.0.0.1", None),
        (policy("*.corp", "10.9.0.0/16"), "a.corp", "::ffff:10.9.0.1", "DENY"),
        (policy(deny="a.example.com"), "a.example.com.", PUBLIC, "DENY"),
        (policy("a.example.com", "*"), "a.example.com", PUBLIC, None),
        (policy("a.example.com", "*"), "b.example.com", PUBLIC, "DENY"),
        (policy(deny="*", OPENAI_BASE_URL="https://llm.corp/v1"), "llm.corp", "10.0.0.1", None),
        (policy(OPENAI_BASE_URL="https://llm.corp:8443/v1"), "llm.corp", "10.0.0.1", "ALLOW"),
    ],
)
def test_a_refusal_names_the_setting_that_decides(rules, host, address, setting):
    reason = refusal(rules, host, address)
    assert f"SPARRING_{setting}_URLS" in reason if setting else reason is None


def test_behind_a_proxy_only_known_names_and_public_addresses_pass():
    rules = policy("a.corp, 10.0.0.0/8")
    hosts = ("a.corp", "b.corp", "api.openai.com", "api.anthropic.com", PUBLIC, "192.168.0.1", "localhost")
    passing = [host for host in hosts if not rules.check_unseen(HostPort(host, 443))]
    assert passing == ["a.corp", "api.openai.com", "api.anthropic.com", PUBLIC]


@pytest.mark.parametrize("entry", ["10.0.0.1/8", "a*.corp", "a.corp/path", "a.corp:0"])
def test_an_entry_that_cannot_be_read_is_named(entry):
    with pytest.raises(ValueError, match="SPARRING_DENY_URLS has") as caught:
        policy(deny=f"a.corp,{entry}")
    assert entry in str(caught.value)
