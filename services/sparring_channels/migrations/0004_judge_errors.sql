-- A conversation on which the judge broke down still waits for a verdict.
ALTER TABLE production_conversations ADD COLUMN is_judge_error boolean NOT NULL DEFAULT false;
CREATE INDEX conversations_with_judge_errors ON production_conversations (agent_id, started_at) WHERE is_judge_error;

-- The tables fill again from the log, which knows the stage of each earlier error.
TRUNCATE production_cursor, production_conversations, production_batches;
