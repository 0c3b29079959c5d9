"""The judge and its metrics."""

from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    Field,
    ValidationError,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_validator,
)

from sparring.v1 import suite_pb2 as pb
from sparring_domain.judging.judged_metric import AnyMetric, JudgedMetric
from sparring_domain.suite import limits
from sparring_domain.suite.bad_input import quoted
from sparring_domain.suite.written.fields import ErrorAtKey, FileText, Number, Percent, Text, short_for
from sparring_domain.suite.written.knowledge_base import KnowledgeBase
from sparring_domain.suite.written.model import ModelSettings

_MOST_JUDGES = 15


def _can_be_weighed(metrics: list[JudgedMetric]) -> list[JudgedMetric]:
    names = set()
    for index, choice in enumerate(metrics):
        if choice.metric in names:
            raise ErrorAtKey((index,), f"names {quoted(choice.metric)} a second time")
        names.add(choice.metric)
    # A metric with no weight of its own or by default takes the mean of the others', which may be 0 too.
    weighed = [choice for choice in metrics if choice.weight is not None or choice.default_weight]
    if weighed and all(choice.weight == 0 for choice in weighed):
        raise ValueError("has weights that sum to zero; give one metric a weight above 0")
    return metrics


class Juror(ModelSettings):
    """One judge of a jury. It takes no setting from another."""

    model: Text = Field(description="LiteLLM's name: provider/name.")


class Judge(ModelSettings):
    """The model that scores each conversation, or a jury of them."""

    model: Text | None = Field(None, description="LiteLLM's name: provider/name.")
    jury: list[Annotated[Juror, short_for("model", Juror)]] = Field(
        default_factory=list, description="Judges who vote, beside model if that is given."
    )
    metrics: Annotated[list[AnyMetric], AfterValidator(_can_be_weighed)] = Field(
        default_factory=list, description="The eight default metrics when left out."
    )
    pass_threshold: Percent = Field(75, description="The score that passes a case with no expected outcomes.")
    on_missing_outcomes: Literal["error", "threshold"] = Field(
        "error", description="With threshold, the score decides when the judge leaves outcomes undecided."
    )
    prompt_file: FileText | None = Field(None, description="A file that replaces the built-in prompt.")
    golden_references: Annotated[int, Field(ge=0, le=limits.GOLDEN_REFERENCES), Number] = Field(
        0, description="How many of the nearest golden answers the judge is shown for each case."
    )

    knowledge_base: Annotated[KnowledgeBase, short_for("name", KnowledgeBase)] | None = None

    @model_validator(mode="after")
    def _has_judges(self) -> Self:
        if self.model is None and not self.jury:
            raise ErrorAtKey("model", "is missing")
        if self.model is None and (keys := self.model_keys_given()):
            raise ErrorAtKey(
                keys[0], "is for judge.model, which is not given; set it on each judge of the jury"
            )
        if len(self.jury) + bool(self.model) > _MOST_JUDGES:
            raise ValueError(f"has more than {_MOST_JUDGES} judges")
        return self

    def message(self) -> pb.Judge:
        first, *others = filter(None, (it.settings() for it in (self, *self.jury)))
        return pb.Judge(
            model=first,
            jury=others,
            knowledge_base=self.knowledge_base.message() if self.knowledge_base else None,
            metrics=[choice.message() for choice in self.metrics],
            pass_threshold=self.pass_threshold,
            on_missing_outcomes=self.on_missing_outcomes,
            prompt=self.prompt_file,
            golden_references=self.golden_references,
        )


def _one_or_several(written: Any, validated: ValidatorFunctionWrapHandler) -> Any:
    """A list is a jury. Its first entry holds the settings that all share, which the others may repeat."""
    if isinstance(written, dict) and isinstance(written.get("model"), list):
        raise ErrorAtKey("model", "is a list; name several judges under judge.jury")
    if not isinstance(written, list):
        return validated(written)
    if not written:
        raise ValueError("is empty; name a judge, or leave it out")
    first, *others = ({"model": it} if isinstance(it, str) else it for it in written)
    if not isinstance(first, dict) or "jury" in first:
        raise ErrorAtKey((0,), "must be one judge: a model's name, or a map of its settings")
    if first.get("model") is None:
        raise ErrorAtKey((0, "model"), "is missing")
    shared = Judge.model_fields.keys() - Juror.model_fields.keys()
    for seat, other in enumerate(others):
        for key in sorted(shared & other.keys()) if isinstance(other, dict) else ():
            if other[key] != first.get(key):
                raise ErrorAtKey(
                    (seat + 1, key), "is the same for the whole jury; give it on the first judge"
                )
            others[seat] = {name: value for name, value in other.items() if name not in shared}
    try:
        return validated(first | {"jury": others})
    except ValidationError as error:
        faults: Any = [fault | {"loc": _as_listed(fault["loc"])} for fault in error.errors()]
        raise ValidationError.from_exception_data(error.title, faults) from None


def _as_listed(path: tuple[Any, ...]) -> tuple[Any, ...]:
    return (path[1] + 1, *path[2:]) if path[:1] == ("jury",) else (0, *path)


Judges = Annotated[Judge, WrapValidator(_one_or_several, json_schema_input_type=Judge | list[Judge | str])]
