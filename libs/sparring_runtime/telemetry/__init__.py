"""Traces, metrics and logs. Only `otlp` imports OpenTelemetry, and only once a collector is configured."""
