"""What `sparring doctor` looks at."""
