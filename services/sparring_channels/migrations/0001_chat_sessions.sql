-- A session's stream is chat/<agent>/<channel>/<digest of the user>. So its row follows from envelopes alone,
-- and is kept in the transaction that appends.
CREATE TABLE chat_sessions (
    stream          text COLLATE "C" PRIMARY KEY,
    id              text COLLATE "C" NOT NULL UNIQUE,
    workspace       text COLLATE "C" NOT NULL,
    agent_id        text COLLATE "C" NOT NULL,
    channel_id      text COLLATE "C" NOT NULL,
    user_digest     text COLLATE "C" NOT NULL,
    position        bigint NOT NULL,
    created_at      timestamptz NOT NULL,
    updated_at      timestamptz NOT NULL,
    last_number     integer NOT NULL,
    message_count   integer NOT NULL DEFAULT 1,
    waiting_count   integer NOT NULL DEFAULT 1,
    is_paired       boolean NOT NULL DEFAULT false,
    is_in_stretch   boolean NOT NULL DEFAULT false
);

CREATE INDEX sessions_by_workspace ON chat_sessions (workspace, position);
CREATE INDEX sessions_by_user ON chat_sessions (user_digest);
CREATE INDEX sessions_with_work ON chat_sessions (updated_at) WHERE waiting_count > 0;
CREATE INDEX sessions_in_stretch ON chat_sessions (updated_at) WHERE is_in_stretch;

CREATE FUNCTION project_chat_event(event events) RETURNS void LANGUAGE plpgsql AS $$
BEGIN
    CASE event.type
    WHEN 'ChatMessageReceived' THEN
        INSERT INTO chat_sessions AS known VALUES (
            event.stream, left(encode(sha256(convert_to(event.stream, 'UTF8')), 'hex'), 32), event.workspace,
            split_part(event.stream, '/', 2), split_part(event.stream, '/', 3), split_part(event.stream, '/', 4),
            event.position, event.recorded_at, event.recorded_at, event.version
        ) ON CONFLICT (stream) DO UPDATE SET
            updated_at = event.recorded_at, last_number = event.version,
            message_count = known.message_count + 1, waiting_count = known.waiting_count + 1;
    WHEN 'ChatMessageSettled' THEN
        UPDATE chat_sessions SET waiting_count = waiting_count - 1, updated_at = event.recorded_at
        WHERE stream = event.stream;
    WHEN 'ChatAgentReplied' THEN
        UPDATE chat_sessions SET is_in_stretch = true WHERE stream = event.stream AND NOT is_in_stretch;
    WHEN 'ChatStretchEnded' THEN
        UPDATE chat_sessions SET is_in_stretch = false WHERE stream = event.stream;
    WHEN 'ChatUserPaired', 'ChatUserUnpaired' THEN
        UPDATE chat_sessions SET is_paired = event.type = 'ChatUserPaired' WHERE stream = event.stream;
    ELSE NULL;
    END CASE;
END
$$;

CREATE FUNCTION project_new_chat_event() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    PERFORM project_chat_event(NEW);
    RETURN NULL;
END
$$;

CREATE TRIGGER sessions_follow_the_log AFTER INSERT ON events
    FOR EACH ROW WHEN (NEW.type <> 'ChatTurnProduced') EXECUTE FUNCTION project_new_chat_event();

CREATE INDEX channel_events ON events (position) WHERE type IN ('ChannelChanged', 'ChannelStateChanged');
CREATE INDEX ended_stretches ON events (position) WHERE type = 'ChatStretchEnded';
CREATE INDEX chat_text_by_age ON events (recorded_at) WHERE content IS NOT NULL AND stream LIKE 'chat/%';

-- Where a listener can take up its network's feed again. Losing a row costs only a fresh connection.
CREATE TABLE listener_cursors (
    channel_id text COLLATE "C" PRIMARY KEY,
    cursor     text NOT NULL
);
