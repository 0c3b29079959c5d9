"""Each service's append-only log in Postgres, and its way onto and off the bus."""
