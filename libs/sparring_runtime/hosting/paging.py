"""Page sizes and tokens, the same in every listing."""

from sparring_runtime.hosting.refusals import invalid

_DEFAULT_PAGE, _LARGEST_PAGE = 100, 1000


def page_size(asked: int) -> int:
    if asked < 0:
        raise invalid("page_size", "must not be negative")
    return min(asked or _DEFAULT_PAGE, _LARGEST_PAGE)


def token_number(token: str, field: str = "page_token") -> int:
    """A token that is a position. An empty one is 0."""
    if token and not (token.isascii() and token.isdecimal() and len(token) < 19):
        raise invalid(field, "is not one that this server gave out")
    return int(token or 0)
