"""The text of an uploaded file."""

import codecs
import io
import logging
import re
from contextlib import suppress
from pathlib import PurePosixPath

from sparring_embedders.extra import library
from sparring_resource.vectors.documents.html import visible_text

_SUFFIXES = {".md": "markdown", ".markdown": "markdown", ".html": "html", ".htm": "html", ".pdf": "pdf"}
_DECLARED_CHARSET = re.compile(rb"""<meta[^>]+charset=["']?([\w-]+)""", re.IGNORECASE)


class Unreadable(Exception):
    """The message goes on from the name of the field: "is not a PDF"."""


def format_of(name: str, content: bytes) -> str:
    if content.startswith(b"%PDF-"):
        return "pdf"
    if content[:200].lstrip(b"\xef\xbb\xbf \t\r\n").lower().startswith((b"<!doctype html", b"<html")):
        return "html"
    return _SUFFIXES.get(PurePosixPath(name).suffix.lower(), "text")


def text_of(content: bytes, format: str) -> str:
    """Not yet packed. It blocks, for seconds on a long PDF."""
    text = _READERS[format](content).replace("\r\n", "\n").replace("\r", "\n")
    if not text.strip():
        raise Unreadable("holds no text" + "; a scanned PDF needs OCR first" * (format == "pdf"))
    return text


def _plain(content: bytes) -> str:
    is_wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return content.decode("utf-16" if is_wide else "utf-8-sig")
    except UnicodeDecodeError as error:
        raise Unreadable(
            f"is not UTF-8 at byte {error.start:,}; save it as UTF-8 text, Markdown, HTML or PDF"
        ) from None


def _html(content: bytes) -> str:
    try:
        return visible_text(_plain(content))
    except Unreadable:
        if declared := _DECLARED_CHARSET.search(content[:2048]):
            with suppress(LookupError, UnicodeError):
                return visible_text(content.decode(declared[1].decode()))
        raise


def _pdf(content: bytes) -> str:
    pypdf = library("pypdf")
    logging.getLogger("pypdf").setLevel(logging.CRITICAL)
    try:
        return "\n\n".join(page.extract_text() for page in pypdf.PdfReader(io.BytesIO(content)).pages)
    except pypdf.errors.FileNotDecryptedError:
        raise Unreadable("is a PDF with a password; save it without one") from None
    # A damaged file can make the parser raise nearly anything.
    except Exception as error:
        raise Unreadable(f"is not a PDF that can be read ({type(error).__name__})") from None


_READERS = {"text": _plain, "markdown": _plain, "html": _html, "pdf": _pdf}
FORMATS = tuple(_READERS)
