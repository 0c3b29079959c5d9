"""pass^k and pass@k: the chance that all of k tries pass, and that some try does."""

from sparring_domain.stats.trials import Trials


def pass_hat_k(trials: Trials) -> list[float]:
    """The mean over cases of C(c,k) / C(n,k), for k from 1 to the least n."""
    return _chance_of_drawing_only(trials.groups)


def pass_at_k(trials: Trials) -> list[float]:
    """The mean over cases of 1 − C(n−c,k) / C(n,k), for k from 1 to the least n."""
    failures = [(tries - passes, tries, count) for passes, tries, count in trials.groups]
    return [1 - chance for chance in _chance_of_drawing_only(failures)]


def _chance_of_drawing_only(groups: list[tuple[int, int, int]]) -> list[float]:
    # A running product, since the binomials themselves grow to thousands of digits.
    totals = [0.0] * min((tries for _, tries, _ in groups), default=0)
    for marked, tries, count in groups:
        chance = 1.0
        for drawn in range(min(marked, len(totals))):
            chance *= (marked - drawn) / (tries - drawn)
            totals[drawn] += chance * count
    cases = sum(count for _, _, count in groups)
    return [total / cases for total in totals]
