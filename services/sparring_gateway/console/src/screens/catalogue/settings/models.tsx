import type { JsonObject } from "@bufbuild/protobuf";
import { Cpu } from "lucide-react";
import { useState } from "react";
import { namesOf, useModels } from "@/choices";
import { figure } from "@/format";
import { type ModelEntry, ModelService } from "@/gen";
import { Card, optionalFigure, optionsFrom } from "@/ui";
import { gist } from "../kit/EntryList";
import { Across, More } from "../kit/groups";
import { Amount, Choice, Count, type InputProps, Key, Line, Source, useField, Within } from "../kit/inputs";
import { type Kind, standardMethods } from "../kit/kind";

/** A price replaces the published one as a whole, so a part that is left out would be free. */
function PriceFields() {
  const isOwn = useField<JsonObject>("price").value !== undefined;
  const [wasOwn] = useState(isOwn);
  const main = { placeholder: isOwn ? "0" : "As published", required: isOwn && !wasOwn };
  const cache = isOwn ? "The input price" : "As published";
  return (
    <Within at="price">
      <Across>
        <Amount at="input" label="Input price" hint="US dollars for a million tokens." {...main} />
        <Amount at="output" label="Output price" {...main} />
        <Amount at="cached_input" label="Cached input price" placeholder={cache} />
        <Amount at="cache_write" label="Cache write price" placeholder={cache} />
      </Across>
    </Within>
  );
}

const AddressFields = () => (
  <Across>
    <Line at="base_url" label="Base URL" placeholder="The provider’s" />
    <Key at="api_key" label="API key" placeholder="The server’s own" />
  </Across>
);

const APIS = optionsFrom({
  "": "The one that the model needs",
  chat: "Chat completions",
  responses: "Responses",
});

const RequestFields = () => (
  <>
    <Across>
      <Line
        at="reasoning_effort"
        label="Reasoning effort"
        placeholder="The model’s own"
        suggestions={["none", "low", "medium", "high"]}
      />
      <Choice at="api" label="Called by" options={APIS} />
    </Across>
    <Source at="params_json" label="Further parameters" hint='A JSON object, such as {"top_p": 0.9}.' />
  </>
);

const DETAILS = [
  "base_url",
  "api_key",
  "temperature",
  "max_tokens",
  "reasoning_effort",
  "api",
  "params_json",
];

/** A `ModelSettings`. */
export function ModelFields({ at, label, hint, required }: InputProps) {
  return (
    <Within at={at}>
      <div className="stack tight">
        <Line
          at="model"
          {...{ label, required }}
          suggestions={namesOf(useModels())}
          hint={hint ?? "One of your models, or a provider’s as provider/name."}
        />
        <More title="Address, key and limits" openFor={DETAILS}>
          <AddressFields />
          <Across>
            <Amount at="temperature" label="Temperature" />
            <Count at="max_tokens" label="Most tokens in a reply" />
            <Amount at="requests_per_minute" label="Requests a minute" />
          </Across>
          <RequestFields />
          <PriceFields />
        </More>
      </div>
    </Within>
  );
}

export const models: Kind<ModelEntry> = {
  api: standardMethods(ModelService, "Model"),
  noun: "model",
  title: "Models",
  path: "/models",
  icon: Cpu,
  about: "A model with its address and key, under a name that agents, users and judges can give.",
  nameOf: (entry) => entry.name,
  columns: [
    { header: "Model", cell: (it) => [it.provider, it.model || it.name].filter(Boolean).join("/") },
    { header: "Address", optional: true, cell: (it) => gist(it.baseUrl || "The provider’s") },
    {
      header: "Key",
      optional: true,
      cell: (it) => (it.apiKey ? "Stored" : it.baseUrl ? "None" : "The server’s own"),
    },
    optionalFigure("Requests a minute", (it) => figure(it.requestsPerMinute)),
  ],
  Fields: () => (
    <>
      <Card title="Model">
        <Across>
          <Line at="name" label="Name" required />
          <Line
            at="provider"
            label="Provider"
            suggestions={["openai", "anthropic", "gemini", "mistral", "azure"]}
            hint="For any server that speaks OpenAI’s protocol, openai."
          />
          <Line at="model" label="The provider’s name for it" placeholder="The same" />
        </Across>
        <AddressFields />
        <RequestFields />
      </Card>
      <Card title="Limit and price">
        <Amount at="requests_per_minute" label="Requests a minute" placeholder="No limit" />
        <PriceFields />
      </Card>
    </>
  ),
};
