-- One row a bisect, for listing them and for finding those that a restart left unfinished.
CREATE INDEX bisect_requests ON events (workspace, position) WHERE type = 'BisectRequested';
