"""The text of an uploaded file."""

import io
import logging
from pathlib import PurePosixPath

from sparring_providers.embedders.extra import library
from sparring_resource.vectors.documents.html import visible_text
from sparring_runtime.text.decoding import Decoded, NotText, decode

_SUFFIXES = {".md": "markdown", ".markdown": "markdown", ".html": "html", ".htm": "html", ".pdf": "pdf"}
FORMATS = ("text", "markdown", "html", "pdf")

logger = logging.getLogger("sparring.resource")


class Unreadable(Exception):
    """The message is shown after the name of the field: "is not a PDF"."""


def format_of(name: str, content: bytes) -> str:
    if content.startswith(b"%PDF-"):
        return "pdf"
    if content[:200].lstrip(b"\xef\xbb\xbf \t\r\n").lower().startswith((b"<!doctype html", b"<html")):
        return "html"
    return _SUFFIXES.get(PurePosixPath(name).suffix.lower(), "text")


def text_of(content: bytes, format: str) -> str:
    """For a document that comes with a suite, where the log is the only place for a note."""
    decoded = read_document(content, format)
    if decoded.note:
        logger.warning("note: a document of the knowledge base %s", decoded.note)
    return decoded.text


def read_document(content: bytes, format: str) -> Decoded:
    """It blocks, for seconds on a long PDF."""
    try:
        text, encoding = Decoded(_pdf(content), "utf-8") if format == "pdf" else decode(content)
    except NotText as error:
        raise Unreadable(f"{error}{f' (line {error.line:,})' * bool(error.line)}") from None
    text = (visible_text(text) if format == "html" else text).replace("\r\n", "\n").replace("\r", "\n")
    if not text.strip():
        raise Unreadable("holds no text" + "; a scanned PDF needs OCR first" * (format == "pdf"))
    return Decoded(text, encoding)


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
