"""What `sparring init` writes."""
