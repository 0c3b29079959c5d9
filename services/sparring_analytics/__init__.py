"""The analytics service: runs' turns and scores in ClickHouse, derived from the orchestrator's log."""

from sparring_analytics.analytics import Analytics
from sparring_analytics.errors import BadQuery
from sparring_analytics.stores import open_store
from sparring_runtime.events.outage import StoreUnavailable

__all__ = ["Analytics", "BadQuery", "StoreUnavailable", "open_store"]
