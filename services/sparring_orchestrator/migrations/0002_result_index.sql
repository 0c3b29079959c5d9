-- Derived from the log, so that a page of a large run is found without folding the run.
-- Both tables may be emptied together at any time.
CREATE TABLE result_rows (
    run_id             text COLLATE "C" NOT NULL,
    slot               integer NOT NULL,
    conversation_id    text COLLATE "C" NOT NULL,
    case_index         integer NOT NULL,
    -- Case-folded, for searching. Bytes, since a name or a tag may hold NUL.
    name               bytea NOT NULL,
    tags               bytea[] NOT NULL,
    -- Versions in the run's stream. The result's is 0 until there is one.
    transcript_version integer NOT NULL,
    result_version     integer NOT NULL,
    earlier_versions   integer[] NOT NULL,
    -- The place of its status in the order of showing, from 1; 0 until there is a result.
    rank               smallint NOT NULL,
    -- A digest of why it failed, or ''. The words stay in the log.
    cause              text COLLATE "C" NOT NULL,
    PRIMARY KEY (run_id, slot)
);

CREATE INDEX result_rows_in_order ON result_rows (run_id, rank, slot);
CREATE INDEX result_rows_by_conversation ON result_rows (run_id, conversation_id);

CREATE TABLE result_cursors (
    run_id     text COLLATE "C" PRIMARY KEY,
    -- The last event of the run's stream that the rows follow.
    version    integer NOT NULL,
    -- Grows when the rows are dropped, so that a writer who read before then writes nothing.
    generation integer NOT NULL
);
