"""The queries over the rollups: one file each, from a request to its SQL and its response."""

from sparring_analytics.trends.failure_codes import failure_codes
from sparring_analytics.trends.flaky_cases import flaky_cases
from sparring_analytics.trends.paged_query import PagedQuery
from sparring_analytics.trends.points import trend_points

__all__ = ["PagedQuery", "failure_codes", "flaky_cases", "trend_points"]
