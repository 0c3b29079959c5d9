"""Images and PDFs in a user's message: their types, their limits, and the parts that carry them. Pure."""

import base64
import re
from collections.abc import Iterable, Iterator
from typing import Any

from sparring.v1.conversation_pb2 import Attachment

FILE_BYTES = 10 * 2**20
# For a case or a recording, which must fit a request to the gateway as base64.
TOTAL_BYTES = 20 * 2**20
MOST_ATTACHMENTS = 100
PDF = "application/pdf"
# SVG is left out on purpose: it can hold a script.
_SIGNATURES = {
    "image/png": rb"\x89PNG\r\n\x1a\n",
    "image/jpeg": rb"\xff\xd8\xff",
    "image/gif": rb"GIF8[79]a",
    "image/webp": rb"RIFF....WEBP",
    PDF: rb"(?:\xef\xbb\xbf)?\s{0,1000}%PDF-",
}
_LINK = re.compile(r"https?://\S{1,8000}\Z", re.IGNORECASE)
# Where the vendors keep a part's bytes or address, and its name.
_HOLDERS = ("image_url", "file", "source", "image", "document", "inlineData", "inline_data", "content")
_VALUES = ("url", "uri", "fileUri", "file_uri", "fileData", "file_data", "data", "value", "base64", "bytes")
_TYPES = ("mediaType", "media_type", "mimeType", "mime_type", "contentType", "kind")
_NAMES = ("filename", "name", "title", "displayName", "display_name")
_URL_SAFE = str.maketrans("-_", "+/", " \r\n\t")


def media_type_of(content: bytes) -> str:
    """Empty for any other kind of file."""
    return next((kind for kind, start in _SIGNATURES.items() if re.match(start, content, re.DOTALL)), "")


def is_link(text: str) -> bool:
    return bool(_LINK.match(text))


def decoded(text: str) -> bytes:
    """Base64 or a data URL. Raises ValueError."""
    data = (text.partition(",")[2] if text.startswith("data:") else text).translate(_URL_SAFE)
    try:
        return base64.b64decode(data + "=" * (-len(data) % 4), validate=True)
    except ValueError:
        raise ValueError("is not base64") from None


def settle(attachment: Attachment) -> Attachment:
    """Sets its type from its content, and names it if need be. Raises ValueError."""
    content = attachment.content
    attachment.media_type = media_type_of(content)
    if attachment.url:
        if content or not is_link(attachment.url):
            raise ValueError("needs either content or the http:// or https:// address of an image")
    elif not content:
        raise ValueError("is empty")
    elif len(content) > FILE_BYTES:
        raise ValueError(f"is larger than the limit of {FILE_BYTES // 2**20} MiB for an attachment")
    elif not attachment.media_type:
        raise ValueError("is not a PNG, JPEG, GIF, WebP or PDF file, going by its content")
    name = attachment.name.replace("\\", "/").rpartition("/")[2][-255:]
    attachment.name = name or ("document" if attachment.media_type == PDF else "image") + ending(attachment)
    return attachment


def settle_all(attachments: Iterable[Attachment]) -> None:
    """For all those of a case or a conversation. Raises ValueError."""
    sizes = []
    for attachment in attachments:
        try:
            sizes.append(len(settle(attachment).content))
        except ValueError as error:
            raise ValueError(f"has an attachment that {error}") from None
    if len(sizes) > MOST_ATTACHMENTS or sum(sizes) > TOTAL_BYTES:
        limit = f"{MOST_ATTACHMENTS} files and {TOTAL_BYTES // 2**20} MiB"
        raise ValueError(f"has more attachments than the limit of {limit} in all")


def ending(attachment: Attachment) -> str:
    return f".{attachment.media_type.partition('/')[2]}" if attachment.media_type else ""


def attachment_in(part: Any, *, is_image: bool, name: str = "") -> Attachment | None:
    """From a part of any vendor's shape. None unless it holds an image or a PDF, or links to an image."""
    if isinstance(part, str):
        if is_link(part):
            return settle(Attachment(name=name, url=part)) if is_image else None
        try:
            found = Attachment(name=name, content=decoded(part))
        except ValueError:
            return None
        # Its size is for the caller to refuse, who knows its place.
        return found if media_type_of(found.content) else None
    if not isinstance(part, dict):
        return None
    name = next((part[key] for key in _NAMES if isinstance(part.get(key), str)), name)
    is_image = is_image or any(str(part.get(key)).startswith("image") for key in _TYPES)
    held = (part[key] for key in (*_VALUES, *_HOLDERS) if key in part)
    inner = (attachment_in(it, is_image=is_image, name=name) for it in held)
    return next(filter(None, inner), None)


def data_url(attachment: Attachment) -> str:
    return f"data:{attachment.media_type};base64,{base64.b64encode(attachment.content).decode()}"


def part_of(attachment: Attachment) -> dict[str, Any]:
    """In OpenAI's chat form."""
    if attachment.media_type == PDF:
        return {"type": "file", "file": {"filename": attachment.name, "file_data": data_url(attachment)}}
    return {"type": "image_url", "image_url": {"url": attachment.url or data_url(attachment)}}


def described(attachment: Attachment) -> dict[str, Any]:
    """For a request's template."""
    data = base64.b64encode(attachment.content).decode()
    known = {"name": attachment.name, "media_type": attachment.media_type, "data": data}
    return known | ({"url": attachment.url} if attachment.url else {})


def with_parts(text: str, attachments: Iterable[Attachment]) -> list[dict[str, Any]]:
    # Some providers refuse an empty text part.
    return [*([{"type": "text", "text": text}] if text else []), *map(part_of, attachments)]


def words_of(content: Any) -> Any:
    """A message's content in OpenAI's chat form, with each attachment named in brackets."""
    if not isinstance(content, list):
        return content
    return "\n".join(
        it["text"] if "text" in it else f"[attached: {it.get('file', {}).get('filename', 'an image')}]"
        for it in content
    )


def urls_in(messages: Iterable[dict[str, Any]]) -> Iterator[str]:
    """The data URL or link of each attachment."""
    for message in messages:
        for part in message["content"] if isinstance(message.get("content"), list) else ():
            if "text" not in part:
                yield part["file"]["file_data"] if "file" in part else part["image_url"]["url"]


def without_links(message: dict[str, Any]) -> dict[str, Any]:
    """For a provider that takes only bytes, for which LiteLLM would fetch the address."""
    if not isinstance(message.get("content"), list):
        return message
    note = {"type": "text", "text": "[attached: a link to an image, which you cannot see]"}
    parts = message["content"]
    return message | {
        "content": [note if is_link(it.get("image_url", {}).get("url", "")) else it for it in parts]
    }
