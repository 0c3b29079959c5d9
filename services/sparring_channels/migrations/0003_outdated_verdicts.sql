-- A conversation is judged again when more of it has arrived.
CREATE INDEX conversations_to_judge_again ON production_conversations (agent_id, updated_at) WHERE is_outdated;
