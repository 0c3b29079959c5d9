-- Each cause with its failures at each step, and the conversations of every step.
WITH
chosen AS
(
    SELECT
        run_id, day, created_at, agent, agent_version, passed + failed + errors AS total, $step AS step
    FROM stored_run_rollups FINAL
    WHERE $selected AND passed + failed + errors > 0 AND run_id IN
    (
        -- One that is going on, or going on again, has no causes yet.
        SELECT run_id FROM stored_run_causes WHERE $ours AND (run_id, position) IN
            (SELECT run_id, max(position) FROM stored_run_changes WHERE $ours GROUP BY run_id)
    )
),
-- As in the rollups, what repeats an earlier run's does not count, nor a verdict in production that was replaced.
uncounted AS
(
    SELECT trace_id FROM stored_conversations
    WHERE $ours AND run_id IN (SELECT run_id FROM chosen) AND (is_reused OR NOT $has_tag)
    UNION ALL
    SELECT trace_id FROM stored_results WHERE $ours AND run_id IN (SELECT run_id FROM chosen) AND is_reused
    UNION ALL
    SELECT trace_id FROM
    (
        SELECT trace_id, (created_at, run_id) < max((created_at, run_id)) OVER (PARTITION BY case_name) AS is_old
        FROM
        (
            SELECT run_id, trace_id, case_name FROM stored_results
            WHERE $is_production AND $ours AND status IN ('passed', 'failed', 'error')
                AND run_id IN (SELECT run_id FROM stored_runs WHERE $ours AND kind IN ($production_kinds))
        ) AS result
        JOIN (SELECT run_id, created_at FROM stored_runs WHERE $ours) AS run USING (run_id)
    )
    WHERE is_old
),
shown AS
(
    SELECT run_id, cause_id, any(kind) AS kind, any(tool) AS tool, min(title) AS title, max(is_cause) AS is_cause,
        count() AS failures
    FROM
    (
        SELECT run_id, failure.1 AS trace_id, arrayJoin(failure.2) AS place
        FROM stored_run_causes FINAL ARRAY JOIN failures AS failure
        WHERE $ours AND run_id IN (SELECT run_id FROM chosen) AND failure.1 NOT IN (SELECT trace_id FROM uncounted)
    ) AS failed
    JOIN
    (
        SELECT run_id, place, it.1 AS cause_id, it.2 AS kind, it.3 AS tool, it.4 AS title, it.5 AS is_cause
        FROM stored_run_causes FINAL ARRAY JOIN patterns AS it, arrayEnumerate(patterns) AS place
        WHERE $ours AND run_id IN (SELECT run_id FROM chosen) AND startsWith(it.1, $cause_id)
    ) AS named USING (run_id, place)
    GROUP BY run_id, cause_id
)
SELECT
    cause_id AS id, any(kind) AS cause_kind, any(tool) AS cause_tool, argMax(title, created_at) AS cause_title,
    sum(failures) AS failed_count, min(day) AS first_day, max(day) AS last_day,
    argMaxIf(run_id, (created_at, run_id), is_cause) AS latest_run,
    sumMap([step], [failures]) AS by_step,
    (
        SELECT groupArray([step, toString(began), toString(first), name, toString(number), one_run, toString(conversations)])
        FROM
        (
            SELECT step, toUnixTimestamp64Micro(min(created_at)) AS began, min(day) AS first,
                argMax(agent, created_at) AS name, any(agent_version) AS number, any(run_id) AS one_run,
                sum(total) AS conversations
            FROM chosen GROUP BY step ORDER BY began DESC, step LIMIT $most_points
        )
    ) AS steps
FROM shown JOIN chosen USING (run_id)
GROUP BY cause_id
HAVING max(is_cause)
ORDER BY cause_kind = 'unexplained', failed_count DESC, id
