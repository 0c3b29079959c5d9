"""A model that settings choose by name."""

from collections.abc import Iterator

from sparring.v1.model_service_pb2 import ModelEntry
from sparring.v1.suite_pb2 import Agent, ModelSettings, RunConfig
from sparring_resource.catalogue import Edit, Kind, View, check_name, name_digest
from sparring_resource.catalogue.masks import shared_fields


class ModelKind(Kind[ModelEntry]):
    name = "model"
    message = ModelEntry

    async def validate(self, edit: Edit, entry: ModelEntry) -> None:
        check_name(entry.name, "model.name")
        entry.name, entry.provider = entry.name.strip(), entry.provider.strip()
        entry.model = entry.model.strip() or entry.name
        config = RunConfig(agent=Agent(model=_settings(entry)))
        checked = await edit.admission.config_to_store(edit, config, {"agent.model": "model"})
        entry.base_url, entry.api_key = checked.agent.model.base_url, checked.agent.model.api_key
        entry.params_json = checked.agent.model.params_json

    async def resolve(self, view: View, config: RunConfig) -> None:
        """Puts each model that `config` names in its place. What the settings say themselves stays."""
        chosen = list(_models_of(config))
        found = await view.by_names(self, [settings.model for settings in chosen])
        for settings in chosen:
            if entry := found.get(settings.model):
                resolved = _settings(entry)
                if settings.base_url:
                    # The key is for the model's own address.
                    resolved.ClearField("api_key")
                if settings.HasField("price"):
                    resolved.ClearField("price")
                settings.ClearField("model")
                resolved.MergeFrom(settings)
                settings.CopyFrom(resolved)


MODEL = ModelKind()


def models_used(config: RunConfig) -> Iterator[str]:
    return (name_digest(ModelKind.name, settings.model) for settings in _models_of(config))


def _models_of(config: RunConfig) -> Iterator[ModelSettings]:
    judges = (config.judge.model, *config.judge.jury)
    return (it for it in (config.agent.model, config.user_simulator.model, *judges) if it.model)


def _settings(entry: ModelEntry) -> ModelSettings:
    prefix = f"{entry.provider}/" if entry.provider else ""
    settings = ModelSettings(**shared_fields(entry, ModelSettings))
    settings.model = prefix + entry.model.removeprefix(prefix)
    return settings
