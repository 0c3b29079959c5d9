-- A finished run's causes, so that they are worked out once. Derived from the log, and may be emptied at any time.
CREATE TABLE run_causes (
    run_id      text COLLATE "C" PRIMARY KEY,
    -- The rules' revision, and the last transcript or result that they were applied to.
    basis       text NOT NULL,
    -- An Explanation with no examples. Its titles are erasable, so an erased run has no row.
    causes      bytea NOT NULL,
    -- JSON: the sets of causes, and the slots of examples and suspects.
    places      text NOT NULL,
    -- For each slot, the place of its set of causes, as a 32-bit number.
    set_of_slot bytea NOT NULL
);

-- Replicas of the release before still write it during an upgrade.
ALTER TABLE result_rows ALTER COLUMN cause SET DEFAULT '';
