import { Cpu } from "lucide-react";
import { figure } from "@/format";
import { type ModelEntry, ModelService } from "@/gen/sparring/v1/model_service_pb";
import { Card } from "@/ui";
import { gist } from "../kit/EntryList";
import { Across } from "../kit/groups";
import { Amount, Line } from "../kit/inputs";
import { type Kind, standardMethods } from "../kit/kind";
import { AddressFields, PriceFields, RequestFields } from "./ModelFields";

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
    {
      header: "Requests a minute",
      optional: true,
      numeric: true,
      cell: (it) => figure(it.requestsPerMinute),
    },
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
