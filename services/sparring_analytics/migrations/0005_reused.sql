-- A conversation whose agent or verdict was reused repeats an earlier run's, and is no fresh evidence.
ALTER TABLE stored_conversations ADD COLUMN IF NOT EXISTS is_reused Bool;
ALTER TABLE stored_results ADD COLUMN IF NOT EXISTS is_reused Bool;

CREATE OR REPLACE VIEW conversation_results AS
SELECT
    workspace,
    if(r.event_id = '', c.event_id, r.event_id) AS event_id,
    run_id,
    trace_id,
    greatest(c.timestamp, r.timestamp) AS timestamp,
    if(c.event_id = '', r.case_name, c.scenario_id) AS scenario_id,
    if(c.event_id = '', r.case_name, c.case_name) AS case_name,
    repetition,
    attempt,
    c.simulator_persona AS simulator_persona,
    c.tags AS tags,
    if(r.event_id = '', 'pending', r.status) AS status,
    r.decided_by AS decided_by,
    r.overall_score AS overall_score,
    c.recorded_score AS recorded_score,
    r.error_stage AS error_stage,
    r.error_message AS error_message,
    c.stop_reason AS stop_reason,
    c.turn_count AS turn_count,
    c.round_latencies_ms AS round_latencies_ms,
    if(empty(c.round_latencies_ms), NULL, arrayAvg(c.round_latencies_ms)) AS latency_avg_ms,
    c.agent_input_tokens AS agent_input_tokens,
    c.agent_output_tokens AS agent_output_tokens,
    c.user_input_tokens AS user_input_tokens,
    c.user_output_tokens AS user_output_tokens,
    r.judge_input_tokens AS judge_input_tokens,
    r.judge_output_tokens AS judge_output_tokens,
    r.judge_model AS judge_model,
    coalesce(c.cost_usd + r.cost_usd, c.cost_usd, r.cost_usd) AS cost_usd,
    c.unpriced_calls + r.unpriced_calls AS unpriced_calls,
    r.unscored_metrics AS unscored_metrics,
    c.is_reused OR r.is_reused AS is_reused
FROM (SELECT * FROM stored_conversations FINAL) AS c
FULL JOIN
(
    SELECT
        workspace, run_id, trace_id, repetition, attempt,
        argMax(s.event_id, position) AS event_id,
        argMax(s.timestamp, position) AS timestamp,
        argMax(s.case_name, position) AS case_name,
        argMax(s.status, position) AS status,
        argMax(s.decided_by, position) AS decided_by,
        argMax(tuple(s.overall_score), position).1 AS overall_score,
        argMax(s.error_stage, position) AS error_stage,
        argMax(s.error_message, position) AS error_message,
        argMax(s.unscored_metrics, position) AS unscored_metrics,
        argMin(s.judge_model, position) AS judge_model,
        max(s.is_reused) AS is_reused,
        sum(s.judge_input_tokens) AS judge_input_tokens,
        sum(s.judge_output_tokens) AS judge_output_tokens,
        sum(s.cost_usd) AS cost_usd,
        sum(s.unpriced_calls) AS unpriced_calls
    FROM stored_results AS s FINAL
    GROUP BY workspace, run_id, trace_id, repetition, attempt
) AS r USING (workspace, run_id, trace_id, repetition, attempt);
