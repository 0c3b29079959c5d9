-- A case's different words in one letter case, with spaces between them.
ALTER TABLE case_terms ADD COLUMN IF NOT EXISTS words text NOT NULL DEFAULT '';
