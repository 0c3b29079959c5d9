"""The text of an HTTP reply."""

import re

from sparring_providers.models.transport import Reply

_CHARSET = re.compile(r'charset\s*=\s*"?([\w.:-]+)', re.IGNORECASE)


def text_of_reply(reply: Reply) -> str:
    """In the Content-Type's charset, or else UTF-8. Not packed."""
    found = _CHARSET.search(reply.content_type)
    charset = found[1].lower() if found else "utf-8"
    try:
        if charset in ("iso-8859-1", "us-ascii"):
            # Servlets say this by default, whatever they send.
            return reply.body.decode("utf-8-sig")
    except UnicodeDecodeError:
        charset = "cp1252"
    try:
        return reply.body.decode(charset, "replace").removeprefix("\ufeff")
    except (LookupError, UnicodeError):
        return reply.body.decode("utf-8-sig", "replace")
