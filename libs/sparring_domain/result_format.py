"""The version of the result file, which `sparring_report` writes and `comparison` reads."""

FORMAT = 1
