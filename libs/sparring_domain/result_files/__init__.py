"""Reads the result files that `sparring_report` writes, of this release and of earlier ones."""

# The version of the file.
FORMAT = 1
