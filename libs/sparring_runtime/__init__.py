"""What every service runs on: the event log and bus, hosting, settings and telemetry."""
