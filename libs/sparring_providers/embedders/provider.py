"""Any embedding model that LiteLLM can call."""

import math
from collections.abc import Sequence
from typing import Any

from sparring_providers.embedders.extra import library
from sparring_providers.models.echoes import current_echoes, placeholder_for
from sparring_runtime.hosting.refusals import Refusal, not_now, unavailable
from sparring_runtime.text import readable

# A token is at least a byte, so this fits the 8,191 tokens that OpenAI's models take.
_MOST_BYTES = 8000
_BATCH = 32
_SECONDS = 60
_ADVICE = {
    400: "check SPARRING_EMBEDDER",
    401: "check the provider's key, or SPARRING_EMBEDDER_KEY",
    403: "check the provider's key, or SPARRING_EMBEDDER_KEY",
    404: "check SPARRING_EMBEDDER and SPARRING_EMBEDDER_URL",
}


class ProviderEmbedder:
    def __init__(self, model: str, url: str, key: str) -> None:
        self._model = model
        self._access = {name: value for name, value in (("api_base", url), ("api_key", key)) if value}

    def name(self) -> str:
        return self._model

    def needs_no_download(self) -> bool:
        return True

    def check_setup(self) -> None:
        _litellm()

    def embed(self, texts: Sequence[str]) -> list[list[float]]:
        if echoes := current_echoes.get():
            texts = [echoes.without_parts(text, placeholder_for) for text in texts]
        # Providers refuse an empty text.
        fitted = [readable(text).encode()[:_MOST_BYTES].decode(errors="ignore") or " " for text in texts]
        batches = (fitted[start : start + _BATCH] for start in range(0, len(fitted), _BATCH))
        return [vector for batch in batches for vector in self._call(batch)]

    def _call(self, texts: list[str]) -> list[list[float]]:
        litellm = _litellm()
        try:
            reply = litellm.embedding(self._model, input=texts, timeout=_SECONDS, **self._access)
            vectors = [list(it["embedding"]) for it in sorted(reply.data, key=lambda it: it["index"])]
        # LiteLLM lets each provider's own errors through.
        except Exception as error:
            raise self._refusal(error) from None
        if (
            len(vectors) != len(texts)
            or len(set(map(len, vectors))) != 1
            or not all(map(_is_usable, vectors))
        ):
            raise unavailable(f"the embedder {self._model} did not give one usable vector for each text")
        return vectors

    def _refusal(self, error: Exception) -> Refusal:
        """The provider's words are left out, since they may quote the key."""
        message = f"the embedder {self._model} failed ({type(error).__name__})"
        if advice := _ADVICE.get(getattr(error, "status_code", 0)):
            return not_now(f"{message}; {advice}")
        return unavailable(f"{message}; check that its key is set and that it can be reached")


def _is_usable(vector: list[Any]) -> bool:
    return any(vector) and all(isinstance(it, int | float) and math.isfinite(it) for it in vector)


def _litellm() -> Any:
    from sparring_providers.models.litellm_library import load_litellm

    try:
        return load_litellm()
    except ModuleNotFoundError:
        return library("litellm", "providers")
