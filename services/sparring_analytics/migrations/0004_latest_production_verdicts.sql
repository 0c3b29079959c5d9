-- Earlier rollups hold every verdict of a production conversation. An open rebuild has them computed again.
INSERT INTO rebuilds
SELECT DISTINCT concat('latest-verdicts-', hex(workspace)), workspace, 0
FROM stored_runs WHERE kind IN ('production', 'production_rejudged');
