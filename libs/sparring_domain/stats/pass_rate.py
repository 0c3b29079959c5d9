"""How sure a pass rate is."""

from math import sqrt

from sparring_domain.stats.distributions import Z_95
from sparring_domain.stats.trials import Trials


def clustered_standard_error(trials: Trials) -> float | None:
    """The standard error of passes over tries, clustered by case. None for fewer than two cases.

    With equal tries it is the sample deviation of the case means over √cases.
    """
    if trials.cases < 2:
        return None
    # Residuals are scaled to integers, so that "nothing varies" is exactly zero.
    squares = sum(
        count * (passes * trials.tries - tries * trials.passes) ** 2 for passes, tries, count in trials.groups
    )
    return sqrt(squares * trials.cases / ((trials.cases - 1) * trials.tries**4))


def effective_sample_size(trials: Trials) -> float:
    """How many independent tries would be as precise: never more than were made.

    It is the number of cases when each ran once, or when no spread between them can be seen.
    """
    error = clustered_standard_error(trials)
    if trials.tries == trials.cases or not error:
        return trials.cases
    rate = trials.passes / trials.tries
    return min(rate * (1 - rate) / error**2, trials.tries)


def wilson_interval(rate: float, size: float) -> tuple[float, float]:
    """Wilson's 95% interval for a share seen in `size` independent tries."""
    if not (0 <= rate <= 1 and size > 0):
        raise ValueError(f"there is no interval for a rate of {rate} in {size} tries")
    pull = Z_95**2 / size
    centre = (rate + pull / 2) / (1 + pull)
    reach = sqrt(pull * rate * (1 - rate) + pull**2 / 4) / (1 + pull)
    return (0.0 if rate == 0 else max(0.0, centre - reach), 1.0 if rate == 1 else min(1.0, centre + reach))


def pass_rate_interval(trials: Trials) -> tuple[float, float] | None:
    """Wilson's 95% interval on the effective sample size. None when nothing was tried."""
    if not trials.tries:
        return None
    return wilson_interval(trials.passes / trials.tries, effective_sample_size(trials))
