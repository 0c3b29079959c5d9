"""Operating Sparring: embedded servers, the embedded host, backup and doctor."""
