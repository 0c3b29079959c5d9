"""From spans to transcripts. Pure."""
