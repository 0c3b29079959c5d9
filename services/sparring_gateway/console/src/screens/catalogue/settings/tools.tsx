import { Wrench } from "lucide-react";
import { type Tool, type ToolEntry, ToolService } from "@/gen";
import { Card, optionsFrom } from "@/ui";
import { gist } from "../kit/EntryList";
import { Across, More, OneOf } from "../kit/groups";
import { Choice, Line, Prose, Source, Tick, useField, Within } from "../kit/inputs";
import { type Kind, standardMethods } from "../kit/kind";
import { HeaderLines } from "../kit/spelled";

const LANGUAGES = optionsFrom({ "": "Choose a language", javascript: "JavaScript", python: "Python" });

const MOCKS = [
  {
    value: "fixed",
    label: "A fixed result",
    owns: ["mock_response_json"],
    fields: <Source at="mock_response_json" label="Result (JSON)" placeholder='e.g. {"status": "shipped"}' />,
  },
  {
    value: "script",
    label: "A script",
    owns: ["mock_script"],
    fields: (
      <Within at="mock_script">
        <Choice at="language" label="Language" options={LANGUAGES} required />
        <Source
          at="source"
          label="Script"
          rows={6}
          hint="Runs in a sandbox, gets ARGS, and prints its result."
        />
      </Within>
    ),
  },
];

export function ToolFields() {
  const endsByName = ["end_call", "transfer_call"].includes(useField("name").value ?? "");
  return (
    <>
      <Line at="name" label="Tool name" placeholder="e.g. look_up_order" required />
      <Prose at="description" label="What it does" hint="The agent reads this." />
      <Source
        at="parameters_json"
        label="Parameters (JSON Schema)"
        rows={3}
        placeholder='e.g. {"type": "object", "properties": {"order_id": {"type": "string"}}}'
      />
      <OneOf label="Under test, it answers with" alternatives={MOCKS} />
      <Tick at="terminating" label="Calling it ends the conversation" usually={endsByName} />
      <Tick at="strict" label="A model’s arguments must follow the schema strictly" />
      <More title="Webhook" openFor={["webhook"]}>
        <Within at="webhook">
          <Across>
            <Line at="url" label="Webhook URL" />
            <Line
              at="method"
              label="Method"
              placeholder="POST"
              suggestions={["POST", "GET", "PUT", "PATCH", "DELETE"]}
            />
          </Across>
          <HeaderLines />
        </Within>
        <Tick at="live" label="Call the webhook under test too" />
      </More>
    </>
  );
}

const answerOf = (tool?: Tool) =>
  tool?.live
    ? "Its webhook"
    : tool?.mockScript
      ? "A script"
      : tool?.mockResponseJson
        ? "A fixed result"
        : "The case’s mock";

export const tools: Kind<ToolEntry> = {
  api: standardMethods(ToolService, "Tool"),
  noun: "tool",
  title: "Tools",
  path: "/tools",
  icon: Wrench,
  about: "A function that agents share. An edit reaches an agent’s runs when that agent is next published.",
  nameOf: (entry) => entry.definition?.name ?? "",
  columns: [
    { header: "Does", optional: true, cell: (it) => gist(it.definition?.description) },
    { header: "Answers with", cell: (it) => answerOf(it.definition) },
  ],
  Fields: () => (
    <Card>
      <Within at="definition">
        <ToolFields />
      </Within>
    </Card>
  ),
};
