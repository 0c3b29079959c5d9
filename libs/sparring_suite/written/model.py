"""The settings that every model takes, whichever part it plays."""

from typing import Annotated

from pydantic import Field

from sparring.v1 import suite_pb2 as pb
from sparring_suite.written.fields import Amount, Number, Text, Url, Written


class Price(Written):
    """US dollars for a million tokens. Replaces the published price."""

    input: Amount
    output: Amount
    cached_input: Amount | None = None
    cache_write: Amount | None = None


class ModelOverrides(Written):
    """Replaces these settings of an agent that is a model."""

    model: Text | None = Field(None, description="LiteLLM's name: provider/name.")
    provider: Text | None = Field(None, description="Another way to give the model's prefix.")
    temperature: Annotated[float, Field(ge=0, le=2), Number] | None = None
    max_tokens: Annotated[int, Field(ge=1, le=100_000_000), Number] | None = None


class ModelSettings(ModelOverrides):
    base_url: Url | None = None
    api_key: str = Field("", description="Best given as ${NAME}, which reads the environment.")
    requests_per_minute: Annotated[float, Field(gt=0), Number] | None = None
    price: Price | None = None

    def model_keys_given(self) -> list[str]:
        return [key for key in ModelSettings.model_fields if key in self.model_fields_set]

    def settings(self) -> pb.ModelSettings | None:
        if self.model is None:
            return None
        name = self.model.strip()
        prefix = f"{self.provider.strip()}/" if self.provider else ""
        return pb.ModelSettings(
            model=name if name.startswith(prefix) else prefix + name,
            base_url=self.base_url,
            api_key=self.api_key.strip(),
            temperature=self.temperature,
            max_tokens=self.max_tokens,
            requests_per_minute=self.requests_per_minute,
            price=pb.Price(**dict(self.price)) if self.price else None,
        )
