"""Which settings are credentials, by their names and places."""

import re
from collections.abc import Iterator, Mapping

SENSITIVE = re.compile(r"auth|cookie|key|token|secret|passw|pwd|credential|signature|jwt|^sig$|^code$", re.I)
USER_INFO = re.compile(r"(?<=://)[^/?#]+(?=@)")
QUERY_PAIR = re.compile(r"(?<=[?&])([^=&#?]+)=([^&#]+)")
# Any other header may be what lets a caller in, whatever it is called.
_PLAIN_HEADER = re.compile(
    r"accept(?:-charset|-encoding|-language)?|content-(?:type|encoding|language)|cache-control|pragma|prefer"
    r"|connection|host|origin|user-agent|x-requested-with|traceparent|tracestate"
    r"|(?:x-)?(?:github-)?api-version|anthropic-(?:version|beta)|openai-beta",
    re.I,
)
_ONLY_A_PLACEHOLDER = re.compile(r"(?:bearer +)?\{\{[^{}]*\}\}", re.I)
_OTHER_KEY_ENDINGS = ("_TOKEN", "_SECRET", "_KEY", "_PASSWORD", "_BEARER_TOKEN_BEDROCK")
# Under such a name, a shorter value is often a word, as in POSTGRES_PASSWORD=postgres.
_SHORTEST_OTHER_KEY = 16


def is_plain_header(name: str, value: str) -> bool:
    """Whether the header is known to hold no credential."""
    if _ONLY_A_PLACEHOLDER.fullmatch(value):
        return True
    return bool(_PLAIN_HEADER.fullmatch(name)) and not value.lower().startswith("bearer ")


def url_keys(url: str) -> Iterator[str]:
    """The URL's user and password, and the values of its query that are named like a key."""
    yield from USER_INFO.findall(url)[:1]
    yield from (value for name, value in QUERY_PAIR.findall(url) if SENSITIVE.search(name))


def environment_keys(environment: Mapping[str, str]) -> Iterator[str]:
    """The keys that a provider's client or a Python agent may read without being told to."""
    for name, value in environment.items():
        is_other = name.endswith(_OTHER_KEY_ENDINGS) and len(value) >= _SHORTEST_OTHER_KEY
        if name.endswith("_API_KEY") or is_other:
            yield value
