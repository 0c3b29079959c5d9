"""The statistics of runs. The case is the unit: its repetitions are not independent samples."""

from sparring_domain.stats.blame import is_not_the_agents
from sparring_domain.stats.change import Change
from sparring_domain.stats.corrected_rate import CorrectedRate, ReviewedCase, corrected_pass_rate
from sparring_domain.stats.kappa import Agreement, cohens_kappa
from sparring_domain.stats.paired import FEWEST_TO_CONCLUDE, is_above_zero, mean_change
from sparring_domain.stats.pass_rate import (
    clustered_standard_error,
    effective_sample_size,
    pass_rate_interval,
    wilson_interval,
)
from sparring_domain.stats.pass_rate_change import PairedCase, pass_rate_change
from sparring_domain.stats.percentiles import percentiles
from sparring_domain.stats.reliability import pass_at_k, pass_hat_k
from sparring_domain.stats.sensitivity import Sensitivity, too_small_to_fail
from sparring_domain.stats.sequential import SequentialTest, sequential_change
from sparring_domain.stats.threshold import reaches
from sparring_domain.stats.trials import Trials

__all__ = [
    "FEWEST_TO_CONCLUDE",
    "Agreement",
    "Change",
    "CorrectedRate",
    "PairedCase",
    "ReviewedCase",
    "Sensitivity",
    "SequentialTest",
    "Trials",
    "clustered_standard_error",
    "cohens_kappa",
    "corrected_pass_rate",
    "effective_sample_size",
    "is_above_zero",
    "is_not_the_agents",
    "mean_change",
    "pass_at_k",
    "pass_hat_k",
    "pass_rate_change",
    "pass_rate_interval",
    "percentiles",
    "reaches",
    "sequential_change",
    "too_small_to_fail",
    "wilson_interval",
]
