"""Every metric of a process. docs/reference/operations.md lists the same."""

from sparring_runtime.telemetry.instruments import Counter, Gauge, Histogram, Metric

# Set by a host that serves or exports them. A plain local run is spared those of every call and event.
are_read = False

_MODEL = ("provider", "model")

READY = Gauge("sparring.ready", "1 while the process is ready for work")
STORE_UP = Gauge("sparring.store.up", "1 while a store answers", ("store",))
QUEUE_DEPTH = Gauge("sparring.queue.depth", "Jobs that wait for any replica", ("queue",))
QUEUE_TAKEN = Gauge("sparring.queue.taken", "Jobs that all replicas have taken and not finished", ("queue",))
JOBS_IN_PROGRESS = Gauge("sparring.jobs.in_progress", "Jobs in this process", ("queue",))
JOB_SLOTS = Gauge("sparring.job.slots", "Jobs that this process may hold", ("queue",))
JOBS = Counter("sparring.jobs", "Jobs that have left this process", ("queue", "outcome"))
OUTBOX_LAG = Gauge("sparring.outbox.lag", "Age of the oldest unpublished event", ("log", "outlet"), "s")
OUTBOX_PENDING = Gauge("sparring.outbox.pending", "Unpublished events, up to 100,000", ("log", "outlet"))
EVENTS = Counter("sparring.events", "Events recorded", ("log", "type"))
ERRORS = Counter("sparring.errors", "Conversations and verdicts that ended in an error", ("stage",))
RPC_CALLS = Counter("sparring.rpc.calls", "Calls answered", ("port", "method", "code"))
MODEL_CALLS = Counter("sparring.model.calls", "Model calls, each with its retries", (*_MODEL, "outcome"))
MODEL_DURATION = Histogram(
    "sparring.model.duration",
    "Time that a model took over a reply",
    _MODEL,
    "s",
    bounds=tuple(0.01 * 2**power for power in range(14)),
)
TOKENS = Counter("sparring.tokens", "Tokens of model calls", (*_MODEL, "type"))
COST = Counter("sparring.cost.usd", "Cost of the model calls that have a price", _MODEL)
UNPRICED_CALLS = Counter("sparring.unpriced.calls", "Model calls that are missing from the cost", _MODEL)

ALL: tuple[Metric, ...] = tuple(it for it in list(globals().values()) if isinstance(it, Metric))
