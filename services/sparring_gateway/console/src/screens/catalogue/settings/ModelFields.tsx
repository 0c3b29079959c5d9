import type { JsonObject } from "@bufbuild/protobuf";
import { useState } from "react";
import { optionsFrom } from "@/ui";
import { namesOf, useModels } from "../kit/choices";
import { Across, More } from "../kit/groups";
import { Amount, Choice, Count, Key, Line, Source, useField, Within } from "../kit/inputs";

/** A price replaces the published one as a whole, so a part that is left out would be free. */
export function PriceFields() {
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

export const AddressFields = () => (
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

export const RequestFields = () => (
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
export function ModelFields({
  at = "model",
  label,
  hint,
  required,
}: {
  at?: string;
  label: string;
  hint?: string;
  required?: boolean;
}) {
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
