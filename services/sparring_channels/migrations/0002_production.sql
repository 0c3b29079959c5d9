-- Derived from the facts of the log. All three tables may be emptied together at any time.
CREATE TABLE production_conversations (
    id          text COLLATE "C" PRIMARY KEY,
    workspace   text COLLATE "C" NOT NULL,
    agent_id    text COLLATE "C" NOT NULL,
    agent_version integer NOT NULL,
    source      text COLLATE "C" NOT NULL,
    -- Of its first event.
    position    bigint NOT NULL,
    -- Its chat session's stream, or its traces' streams.
    streams     text[] COLLATE "C" NOT NULL,
    -- A chat's messages.
    numbers     integer[] NOT NULL,
    started_at  timestamptz NOT NULL,
    ended_at    timestamptz NOT NULL,
    updated_at  timestamptz NOT NULL,
    is_open     boolean NOT NULL,
    has_text    boolean NOT NULL,
    is_erased   boolean NOT NULL,
    status      text COLLATE "C" NOT NULL,
    -- The batch that has it now, or that had it last.
    batch_id    text COLLATE "C" NOT NULL,
    is_outdated boolean NOT NULL
);

CREATE INDEX conversations_by_workspace ON production_conversations (workspace, started_at, id);
CREATE INDEX conversations_by_stream ON production_conversations ((streams[1]));
CREATE INDEX conversations_to_judge ON production_conversations (agent_id, updated_at) WHERE status = 'unjudged';

CREATE TABLE production_batches (
    id               text COLLATE "C" PRIMARY KEY,
    workspace        text COLLATE "C" NOT NULL,
    agent_id         text COLLATE "C" NOT NULL,
    conversation_ids text[] COLLATE "C" NOT NULL,
    opened_at        timestamptz NOT NULL,
    is_sample        boolean NOT NULL,
    run_id           text COLLATE "C" NOT NULL DEFAULT '',
    is_open          boolean NOT NULL DEFAULT true,
    cost_nano_usd    bigint NOT NULL DEFAULT 0,
    -- Its run holds text that has been erased here, and whether that run has followed.
    must_be_erased   boolean NOT NULL DEFAULT false,
    is_erased        boolean NOT NULL DEFAULT false
);

CREATE INDEX batches_by_agent ON production_batches (agent_id, opened_at);
CREATE INDEX batches_by_conversation ON production_batches USING gin (conversation_ids);
CREATE INDEX batches_with_work ON production_batches (opened_at) WHERE is_open OR (must_be_erased AND NOT is_erased);

CREATE TABLE production_cursor (
    is_the_one boolean PRIMARY KEY DEFAULT true CHECK (is_the_one),
    position   bigint NOT NULL
);

CREATE INDEX monitor_events ON events (stream, version) WHERE type = 'MonitorSet';
CREATE INDEX production_text_by_age ON events (recorded_at)
    WHERE content IS NOT NULL AND type IN ('ProductionSpansReceived', 'ProductionJudged');
