"""The kinds of test beside the plain conversation, a folder for each."""
