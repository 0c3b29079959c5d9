"""Reads a knowledge base's documents, and cuts them into passages."""

from sparring_resource.vectors.documents.chunking import chunks_of
from sparring_resource.vectors.documents.reading import FORMATS, Unreadable, format_of, read_document, text_of

__all__ = ["FORMATS", "Unreadable", "chunks_of", "format_of", "read_document", "text_of"]
