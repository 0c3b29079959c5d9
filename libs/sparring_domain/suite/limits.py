"""How much input is accepted. Past one of these, a file is refused at once."""

FILE_BYTES = 256 * 1024 * 1024
NESTING = 64
# In one case or recording. A value takes about 100 bytes in memory, however short it is in the file.
VALUES = 1_000_000
CONVERSATIONS = 1_000_000
CASES_FROM_VARS = 100_000
CONCURRENCY = 10_000
NAME_LENGTH = 255
# YAML aliases may repeat up to a file's worth of text. Each value counts for this much besides its text.
ALIAS_VALUE_BYTES = 64
# A worksheet is held as a full rectangle, however few of its cells are filled.
WORKSHEET_CELLS = 10_000_000
# As many as Excel has.
COLUMNS = 16_384
CSV_LINES = 10_000_000
ROWS_ABOVE_HEADER = 50
PROBLEMS_SHOWN = 30
GOLDEN_REFERENCES = 20
# Of a matrix, and the runs of any grid.
CELLS = 64
