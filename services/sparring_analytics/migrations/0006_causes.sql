-- A finished run's causes, as the orchestrator gave them. It is one row, so it is replaced whole.
CREATE TABLE IF NOT EXISTS stored_run_causes
(
    workspace LowCardinality(String),
    run_id String,
    -- Of the run's last event. The row is out of date once the run has a later one.
    position Int64,
    -- Then it holds nothing that was said.
    is_erased Bool,
    -- All that a failure shows. What the run's contrast bears out is a cause.
    patterns Array(Tuple(id String, kind String, tool String, title String, is_cause Bool)) CODEC(ZSTD),
    -- The failures and errors, each with its places in `patterns`, from 1.
    failures Array(Tuple(trace_id String, places Array(UInt32))) CODEC(ZSTD)
)
ENGINE = ReplacingMergeTree(position)
-- Erasure sweeps up replaced parts by dropping the partition 0, which must exist for no row.
PARTITION BY cityHash64(run_id) % 4 + 1
ORDER BY (workspace, run_id)
SETTINGS fsync_after_insert = 1, fsync_part_directory = 1;

CREATE VIEW IF NOT EXISTS conversation_causes AS
SELECT
    workspace, run_id, trace_id,
    pattern.1 AS cause_id, pattern.2 AS kind, pattern.3 AS tool, pattern.4 AS title, pattern.5 AS is_cause
FROM
(
    SELECT workspace, run_id, failure.1 AS trace_id, arrayJoin(failure.2) AS place
    FROM stored_run_causes FINAL ARRAY JOIN failures AS failure
) AS shown
JOIN
(
    SELECT workspace, run_id, pattern, place
    FROM stored_run_causes FINAL ARRAY JOIN patterns AS pattern, arrayEnumerate(patterns) AS place
) AS named USING (workspace, run_id, place);

-- One row for each call that asked a model about a cause.
CREATE TABLE IF NOT EXISTS stored_advice
(
    workspace LowCardinality(String),
    event_id String,
    run_id String,
    input_tokens Int64,
    output_tokens Int64,
    cost_usd Nullable(Decimal(38, 9)),
    unpriced_calls Int64
)
ENGINE = ReplacingMergeTree
ORDER BY (workspace, run_id, event_id)
SETTINGS fsync_after_insert = 1, fsync_part_directory = 1;
