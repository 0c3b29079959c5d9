"""A file for each shape. Frameworks mix them freely, so any message may hold the parts of any."""

from sparring_providers.messages.shapes import (
    anthropic,
    bedrock,
    gemini,
    inspect_ai,
    langchain,
    openai_chat,
    openai_responses,
    opentelemetry,
    pydantic_ai,
    tau2,
    vercel,
)

# Where two shapes use one name for a type, the one that tells them apart comes first.
_SHAPES = (
    pydantic_ai.SHAPE,
    inspect_ai.SHAPE,
    opentelemetry.SHAPE,
    openai_chat.SHAPE,
    openai_responses.SHAPE,
    anthropic.SHAPE,
    langchain.SHAPE,
    vercel.SHAPE,
    gemini.SHAPE,
    bedrock.SHAPE,
    tau2.SHAPE,
)
PART_READERS = [shape.part for shape in _SHAPES if shape.part]
UNWRAPPERS = [shape.unwrap for shape in _SHAPES if shape.unwrap]
FIELDS = {key: read for shape in _SHAPES for key, read in shape.fields.items()}
