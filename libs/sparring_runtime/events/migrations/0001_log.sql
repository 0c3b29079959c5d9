CREATE TABLE events (
    position    bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
    stream      text COLLATE "C" NOT NULL,
    version     integer NOT NULL CHECK (version > 0),
    type        text COLLATE "C" NOT NULL,
    workspace   text COLLATE "C" NOT NULL,
    run_id      text COLLATE "C" NOT NULL,
    -- The command whose queues carry the event, or '' for the shared ones.
    owner       text COLLATE "C" NOT NULL,
    recorded_at timestamptz NOT NULL,
    -- The message without anything that a person or a model said.
    facts       bytea NOT NULL,
    -- The whole message, where that differs. Erasing sets it to NULL.
    content     bytea,
    UNIQUE (stream, version)
);

CREATE INDEX events_by_run ON events (run_id, position);

CREATE FUNCTION refuse_rewrite() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE EXCEPTION 'the event log is append-only; only content may be erased';
END
$$;

CREATE TRIGGER events_are_kept
    BEFORE DELETE OR TRUNCATE OR UPDATE OF position, stream, version, type, workspace, run_id, owner, recorded_at, facts
    ON events FOR EACH STATEMENT EXECUTE FUNCTION refuse_rewrite();

CREATE TRIGGER content_is_only_erased
    BEFORE UPDATE OF content ON events FOR EACH ROW WHEN (NEW.content IS NOT NULL)
    EXECUTE FUNCTION refuse_rewrite();

CREATE TABLE relay_cursors (
    outlet   text PRIMARY KEY,
    position bigint NOT NULL,
    -- Identifies the JetStream stream that was published to, so that one made anew is noticed.
    epoch    text NOT NULL
);
