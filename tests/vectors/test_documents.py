import pytest
from hypothesis import given
from hypothesis import strategies as st

from sparring_resource.vectors.documents import Unreadable, chunks_of, format_of, text_of
from tests.vectors.pdf import pdf_of


def test_a_page_is_read_as_a_person_sees_it():
    page = b"""<html><head><style>p {color: red}</style><script>let a = "<p>";</script></head>
    <h2>Fish &amp; chips</h2><p>Served <b>hot</b>
       all day.<ul><li>Cod<li>Hake</ul><table><tr><td>Small<td>4</table>"""
    assert text_of(page, "html") == "## Fish & chips\n\nServed hot all day.\n\nCod\nHake\n\nSmall 4"


def test_every_page_of_a_pdf_is_read():
    assert text_of(pdf_of("First page.", "Second page."), "pdf") == "First page.\n\nSecond page."


@pytest.mark.parametrize(
    ("content", "format"),
    [
        ("café".encode("utf-8-sig"), "text"),
        ("café".encode("utf-16"), "markdown"),
        ('<meta charset="windows-1252"><p>café'.encode("cp1252"), "html"),
    ],
)
def test_a_declared_encoding_is_followed(content, format):
    assert text_of(content, format) == "café"


@pytest.mark.parametrize(
    ("content", "format", "cause"),
    [
        (b"\x1f\x8b\x08\0\0\0", "text", "not text but application/gzip"),
        (b" \n", "markdown", "holds no text"),
        (b"<script>run()</script>", "html", "holds no text"),
        (pdf_of("Cut short")[:90], "pdf", "not a PDF that can be read"),
        (pdf_of(""), "pdf", "needs OCR"),
    ],
    ids=["compressed", "blank", "only a script", "cut short", "no text layer"],
)
def test_an_unreadable_document_is_refused_with_the_cause(content, format, cause):
    with pytest.raises(Unreadable, match=cause):
        text_of(content, format)


def test_the_content_decides_the_format_before_the_name_does():
    assert format_of("notes.txt", pdf_of("a")) == "pdf"
    assert format_of("page", b"\n<!DOCTYPE html><p>a") == "html"
    assert format_of("README.MD", b"# a") == "markdown"
    assert format_of("notes", b"a") == "text"


def test_a_heading_starts_a_passage_and_is_never_one_by_itself():
    text = "# Policy\n\n## Refunds\nThirty days.\n\n## Shipping\nFive days."
    assert chunks_of(text) == ["# Policy\n\n## Refunds\nThirty days.", "## Shipping\nFive days."]


def test_long_text_is_cut_between_sentences_with_an_overlap():
    first, second, *_ = chunks_of(" ".join(f"This is sentence {number}." for number in range(100)))
    assert first.endswith(".") and second.startswith("This is")
    assert first.rpartition("This is")[2] in second


@given(st.lists(st.sampled_from([" ", ". ", "\n", "\n\n", "\n# ", " " * 900]), max_size=300))
def test_no_word_is_lost_and_no_passage_is_too_long(gaps):
    chunks = chunks_of("".join(f"word{number}x{gap}" for number, gap in enumerate(gaps)))
    assert all(0 < len(chunk) <= 800 for chunk in chunks)
    assert all(f"word{number}x" in "\n".join(chunks) for number in range(len(gaps)))


def test_text_with_nowhere_to_cut_is_cut_at_the_limit():
    assert chunks_of("字" * 2000) == ["字" * 800, "字" * 800, "字" * 400]
