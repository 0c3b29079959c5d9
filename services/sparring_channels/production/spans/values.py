from sparring_providers.spans.values import Malformed

__all__ = ["Malformed"]
