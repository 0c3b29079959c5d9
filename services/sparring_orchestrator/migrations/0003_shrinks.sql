-- One row a shrink, for listing them and for finding those that a restart left unfinished.
CREATE INDEX shrink_requests ON events (workspace, position) WHERE type = 'ShrinkRequested';
