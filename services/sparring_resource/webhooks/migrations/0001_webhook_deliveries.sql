-- Not a projection: it is the queue, the delivery log, and what keeps a repeated event from being sent twice.
CREATE TABLE webhook_deliveries (
    position        bigserial PRIMARY KEY,
    -- Follows from the webhook and the event.
    id              text COLLATE "C" NOT NULL UNIQUE,
    webhook_id      text COLLATE "C" NOT NULL,
    event_type      text NOT NULL,
    event_time      timestamptz NOT NULL,
    run_id          text COLLATE "C" NOT NULL,
    -- The public event that it comes from. It stays in its service's log, where erasure reaches it.
    source_id       text NOT NULL,
    source_log      text NOT NULL,
    source_position bigint NOT NULL,
    had_text        boolean NOT NULL,
    -- A `Run` with the name and origin, for the events that only webhooks get.
    run             bytea NOT NULL,
    status          text NOT NULL,
    queued_at       timestamptz NOT NULL DEFAULT now(),
    next_attempt_at timestamptz NOT NULL DEFAULT now(),
    -- The receiver is away or wants a pause, so the webhook's other deliveries wait for this one.
    holds_others    boolean NOT NULL DEFAULT false,
    -- Since it was last queued.
    failure_count   integer NOT NULL DEFAULT 0,
    -- A `WebhookDelivery` with its attempts.
    history         bytea NOT NULL DEFAULT ''
);

CREATE INDEX webhook_deliveries_by_webhook ON webhook_deliveries (webhook_id, position);
CREATE INDEX webhook_deliveries_undelivered ON webhook_deliveries (webhook_id, status, position)
    WHERE status <> 'delivered';
CREATE INDEX webhook_deliveries_holding ON webhook_deliveries (webhook_id) WHERE holds_others;
CREATE INDEX webhook_deliveries_by_age ON webhook_deliveries (status, queued_at);
CREATE INDEX webhook_deliveries_of_gates ON webhook_deliveries (run_id) WHERE event_type = 'GateFailed';
