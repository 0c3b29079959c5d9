"""A change between two runs of which one repeats some of the other's own conversations."""

from math import inf

from sparring_domain.stats.change import Change


def allowing_for_repeats(overall: Change, fresh: Change | None, bound: float) -> Change:
    """`overall` is over all cases, and `fresh` over those that are no repeats, if there are any.

    A repeat's difference is zero by construction, so it is no evidence that nothing changed. The test is
    that of the fresh cases. The interval spans both readings: that the repeats would have moved as the
    fresh cases did, and that they would not have moved.
    """
    if fresh is None:
        return overall._replace(interval=(-bound, bound) if bound < inf else None, p_value=1.0)
    if fresh.interval is None:
        return fresh._replace(delta=overall.delta)
    share = overall.delta / fresh.delta if fresh.delta else 1
    low, high = fresh.interval
    return fresh._replace(delta=overall.delta, interval=(min(low, share * low), max(high, share * high)))
