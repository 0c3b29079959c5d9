"""Reads a knowledge base's documents, and cuts them into passages that an embedder can take whole."""

import io
import logging
import re
from collections.abc import Iterator
from pathlib import PurePosixPath

from sparring_providers.embedders.extra import library
from sparring_resource.vectors.html_text import visible_text
from sparring_runtime.text.decoding import Decoded, NotText, decode

_SUFFIXES = {".md": "markdown", ".markdown": "markdown", ".html": "html", ".htm": "html", ".pdf": "pdf"}
FORMATS = ("text", "markdown", "html", "pdf")

# About 200 tokens of English.
CHUNK_CHARACTERS = 800
_OVERLAP = 120
_HEADING = re.compile(r"^(?=#{1,6} )", re.MULTILINE)
# Where to cut, from best to worst.
_BREAKS = [re.compile(it) for it in (r"\n\s*\n", r"[.!?]\s|[。！？]", r"\n", r"\s")]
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


def chunks_of(text: str) -> list[str]:
    """A heading starts a new passage. Within a section, each passage repeats the end of the one before."""
    chunks: list[str] = []
    headings = ""
    for section in _HEADING.split(text):
        # A heading with nothing under it belongs with the next section.
        if section.startswith("#") and "\n" not in section.strip():
            headings += section
        else:
            chunks += _cut((headings + section).strip())
            headings = ""
    return [chunk for chunk in (*chunks, *_cut(headings.strip())) if chunk]


def _cut(text: str) -> Iterator[str]:
    start = 0
    while len(text) - start > CHUNK_CHARACTERS:
        end = _last_break(text, start + CHUNK_CHARACTERS // 2, start + CHUNK_CHARACTERS)
        yield text[start:end].strip()
        start = _first_break(text, end - _OVERLAP, end)
    yield text[start:].strip()


def _last_break(text: str, low: int, high: int) -> int:
    for pattern in _BREAKS:
        if found := list(pattern.finditer(text, low, high)):
            return found[-1].end()
    return high


def _first_break(text: str, low: int, high: int) -> int:
    found = (match.end() for pattern in _BREAKS for match in pattern.finditer(text, low, high))
    return next((end for end in found if end < high), high)
