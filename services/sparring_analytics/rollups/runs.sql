-- Rolls up the chosen runs from their stored rows. The columns are in the table's order.
INSERT INTO stored_run_rollups
WITH RECURSIVE
-- A rejudged run is named after the suite that judged it, but its agent is that of the run that spoke.
lineage AS
(
    SELECT toString(workspace) AS workspace, run_id, source_run_id AS source, name
    FROM stored_runs WHERE (workspace, run_id) IN ($runs)
    UNION ALL
    SELECT later.workspace, later.run_id, earlier.source_run_id, earlier.name
    FROM stored_runs AS earlier
    JOIN lineage AS later ON earlier.workspace = later.workspace AND earlier.run_id = later.source
),
requests AS
(
    SELECT
        workspace, run_id, created_at, kind, agent_id, agent_version,
        coalesce(nullIf(agent_slug, ''), nullIf(first_name, ''), name) AS agent
    FROM (SELECT * FROM stored_runs FINAL WHERE (workspace, run_id) IN ($runs)) AS own
    LEFT JOIN (SELECT DISTINCT workspace, run_id, name AS first_name FROM lineage WHERE source = '') AS first
    USING (workspace, run_id)
),
-- A production conversation may be judged in several runs. Its id is its case's name in each.
production_results AS
(
    SELECT workspace, run_id, trace_id, case_name, created_at
    FROM (
        SELECT workspace, run_id, trace_id, case_name FROM stored_results
        WHERE status IN ('passed', 'failed', 'error') AND (workspace, case_name) IN ($production_cases)
    ) AS result
    JOIN (SELECT workspace, run_id, created_at FROM stored_runs WHERE kind IN ($production_kinds)) AS run
    USING (workspace, run_id)
),
judged_again AS
(
    SELECT workspace, run_id, trace_id FROM (
        SELECT
            workspace, run_id, trace_id,
            (created_at, run_id) < max((created_at, run_id)) OVER (PARTITION BY workspace, case_name) AS is_old
        FROM production_results
    )
    WHERE is_old
),
conversations AS
(
    SELECT
        workspace, run_id, trace_id, tags, round_latencies_ms, cost_usd, unpriced_calls,
        agent_input_tokens, agent_output_tokens, user_input_tokens, user_output_tokens,
        is_reused AS is_agent_reused,
        (scenario_id, case_digest, case_name) AS case_key,
        attempt = max(attempt) OVER (PARTITION BY workspace, run_id, slot)
            AND (workspace, run_id, trace_id) NOT IN (SELECT * FROM judged_again) AS is_latest
    FROM stored_conversations FINAL WHERE (workspace, run_id) IN ($runs)
),
results AS
(
    SELECT
        workspace, run_id, trace_id,
        argMax(status, position) AS last_status,
        max(is_reused) AS is_verdict_reused,
        -- Alone, argMax would pass over a null.
        argMax(tuple(overall_score), position).1 AS last_score,
        sum(toInt128(judge_input_tokens)) AS judge_input,
        sum(toInt128(judge_output_tokens)) AS judge_output,
        sum(cost_usd) AS judge_cost,
        sum(unpriced_calls) AS judge_unpriced
    FROM stored_results FINAL WHERE (workspace, run_id) IN ($runs)
    GROUP BY workspace, run_id, trace_id
),
scores AS
(
    SELECT
        workspace, run_id, trace_id,
        groupArray((metric_name, toInt64(round(score * 5)))) AS points,
        groupUniqArrayIf((metric_name, failure_code), failure_code != '') AS codes
    FROM stored_scores FINAL WHERE (workspace, run_id) IN ($runs) AND kind = 'metric'
    GROUP BY workspace, run_id, trace_id
),
-- An earlier attempt, or an earlier verdict of a production conversation, keeps what it spent, and nothing else.
-- One that repeats an earlier run's keeps also the latencies of its fresh rounds.
attempts AS
(
    SELECT
        workspace, run_id, case_key,
        arrayJoin(arrayDistinct(arrayPushFront(tags, ''))) AS tag,
        is_latest AND NOT (is_agent_reused OR is_verdict_reused) AS is_fresh,
        if(is_fresh, last_status, '') AS outcome,
        if(is_fresh, last_score, NULL) AS overall,
        if(is_latest, round_latencies_ms, []) AS times,
        if(is_fresh, points, []) AS metric_points,
        if(is_fresh, codes, []) AS metric_codes,
        toInt128(agent_input_tokens) AS agent_input,
        toInt128(agent_output_tokens) AS agent_output,
        user_input_tokens + judge_input AS platform_input,
        user_output_tokens + judge_output AS platform_output,
        coalesce(cost_usd + judge_cost, cost_usd, judge_cost) AS cost,
        toInt128(unpriced_calls) + judge_unpriced AS unpriced
    FROM conversations
    LEFT JOIN results USING (workspace, run_id, trace_id)
    LEFT JOIN scores USING (workspace, run_id, trace_id)
),
-- What a model was paid to explain the run belongs to no case, and so to no tag.
advice AS
(
    SELECT
        workspace, run_id, '' AS tag,
        sum(toInt128(input_tokens)) AS advice_input,
        sum(toInt128(output_tokens)) AS advice_output,
        sum(cost_usd) AS advice_cost,
        sum(unpriced_calls) AS advice_unpriced
    FROM stored_advice FINAL WHERE (workspace, run_id) IN ($runs)
    GROUP BY workspace, run_id
),
totals AS
(
    SELECT
        workspace, run_id, tag,
        countIf(outcome = 'passed') AS passed,
        countIf(outcome = 'failed') AS failed,
        countIf(outcome = 'error') AS errors,
        countIf(outcome = 'unjudged') AS unjudged,
        count(overall) AS score_count,
        sum(toDecimal128(ifNull(overall, 0), 15)) AS score_sum,
        sum(length(times)) AS latency_count,
        -- A recording may claim any latency, and an overflow here would stop every workspace's analytics.
        sumArray(arrayMap(ms -> toDecimal128(least(greatest(ms, 0), 1e15), 12), times)) AS latency_sum,
        maxArray(times) AS latency_max,
        quantilesExactInclusiveArray(0.5, 0.95)(times) AS percentiles,
        sumMap(
            arrayMap(ms -> toInt16(round(100 * log(least(greatest(ms, 1e-6), 1e15)))), times),
            arrayMap(ms -> toUInt64(1), times)
        ) AS latencies,
        sum(agent_input) AS agent_inputs,
        sum(agent_output) AS agent_outputs,
        sum(platform_input) AS platform_inputs,
        sum(platform_output) AS platform_outputs,
        sum(cost) AS costs,
        sum(unpriced) AS unpriced_calls,
        sumMap(metric_points.1, arrayMap(it -> toUInt64(1), metric_points), metric_points.2) AS metrics,
        sumMap(metric_codes, arrayMap(it -> toUInt64(1), metric_codes)) AS failure_codes,
        sumMap(
            [case_key],
            [toUInt64(outcome = 'passed')],
            [toUInt64(outcome = 'failed')],
            [toUInt64(outcome IN ('passed', 'failed', 'error'))]
        ) AS cases
    FROM attempts
    GROUP BY workspace, run_id, tag
)
SELECT
    workspace, tag, toDate(created_at), agent_id, agent, agent_version, kind, run_id, created_at,
    $version,
    1, passed, failed, errors, unjudged, score_count, score_sum,
    latency_count > 0, latency_count, latency_sum,
    if(latency_count > 0, latency_max, NULL),
    if(latency_count > 0, percentiles[1], NULL),
    if(latency_count > 0, percentiles[2], NULL),
    latencies,
    agent_inputs, agent_outputs, platform_inputs + advice_input, platform_outputs + advice_output,
    coalesce(costs + advice_cost, costs, advice_cost), unpriced_calls + advice_unpriced,
    metrics, failure_codes,
    (cases.1, cases.2, cases.3, cases.4, arrayMap((won, lost) -> won > 0 AND lost > 0, cases.2, cases.3))
FROM (SELECT * FROM totals LEFT JOIN advice USING (workspace, run_id, tag)) AS own
JOIN requests USING (workspace, run_id)
