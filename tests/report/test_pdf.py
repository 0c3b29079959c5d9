import io

from pypdf import PdfReader

from tests.report.page import AS_SHOWN, HOSTILE, write_pdf
from tests.report.samples import error, failed_check, low_score, passed, run, saying


def pages_of(whole, results, **options):
    out = io.BytesIO()
    write_pdf(out, whole, iter(results), **options)
    return [squeezed(page.extract_text()) for page in PdfReader(out).pages]


def squeezed(text):
    """A line may break anywhere."""
    return "".join(text.replace("\u200b", "").split())


def test_the_first_page_has_the_verdict_and_the_failures():
    failing = run(cases_passed=False, cases_pass_rate_pct=25, pass_rate=0.25, pass_rate_interval=[0.05, 0.7])
    pages = pages_of(failing, [passed(), failed_check(), low_score(), error()])
    for part in (
        "Cases gate failed: 25% passed, 100% needed.",
        "95% interval 5% to 70%",
        "Turn 3, agent: As an AI, I cannot refund.",
        "Agent: connection refused",
    ):
        assert squeezed(part) in pages[0]
    assert "Meanscoresoutof5" in "".join(pages)


def test_markup_of_any_kind_stays_text():
    typst = '#panic("x") #read("report.typ") *b* _i_ $x^2$ @ref <label> ] // \\u{41} ```'
    assert squeezed(f"Agent: {typst}") in "".join(pages_of(*saying(typst)))
    before, after = squeezed(AS_SHOWN).split("\ufffd")
    text = "".join(pages_of(*saying(HOSTILE)))
    assert before in text
    assert after in text


def test_without_quotes_nothing_that_was_said_is_kept():
    sample = saying("confidential", name="refund")
    assert "confidential" in "".join(pages_of(*sample))
    text = "".join(pages_of(*sample, quotes=False))
    assert "confidential" not in text.lower()
    for kept in ("4 failed, 1 error", "check refund", "Did not meet an expected outcome", "Turn 3, agent"):
        assert squeezed(kept) in text


def test_many_causes_and_huge_texts_still_make_a_few_pages():
    errors = [error(f"cause {n} {'x' * 100_000}", case=f"case {n}", reply="y" * 100_000) for n in range(40)]
    pages = pages_of(run(), errors)
    assert len(pages) <= 5
    assert squeezed("Left out: 25 more causes.") in "".join(pages)


def test_a_run_with_no_result_says_so():
    (page,) = pages_of(run(status="cancelled"), [])
    assert "Notfinished" in page
