"""Agreement between two raters, as JSON and in words."""

from typing import Any

from sparring_domain.stats import Agreement
from sparring_domain.wording import counted, percent

# With more labels than this, a confusion table leaves out its zeros.
_MOST_LABELS = 20


def agreement_object(raters: tuple[str, str], found: Agreement) -> dict[str, Any]:
    """`confusion[a][b]` counts the items that the first rater labelled a, and the second b."""
    labels = sorted({label for pair in found.confusion for label in pair})
    filled = labels if len(labels) <= _MOST_LABELS else []
    confusion = {label: dict.fromkeys(filled, 0) for label in filled}
    for (one, other), count in sorted(found.confusion.items()):
        confusion.setdefault(one, {})[other] = count
    return {
        "raters": list(raters),
        "items": found.items,
        "agreement": found.agreement,
        "kappa": found.kappa,
        "kappa_interval": found.kappa_interval and list(found.kappa_interval),
        "confusion": confusion,
    }


def agreement_in_words(found: Agreement) -> str:
    if found.agreement is None:
        return "no item in common"
    agreed = f"agree on {percent(found.agreement)} of {counted(found.items, 'item')}"
    if found.kappa is None or found.kappa_interval is None:
        return f"{agreed}; kappa has no meaning, since both gave one label throughout"
    low, high = found.kappa_interval
    return f"{agreed}; kappa {found.kappa:.4f} (95% interval {low:.2f} to {high:.2f})"
