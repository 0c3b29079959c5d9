from sparring_providers.spans.otlp import Found, Reading, read_export

__all__ = ["Found", "Reading", "read_export"]
