import { Bot } from "lucide-react";
import { type AgentEntry, AgentService } from "@/gen/sparring/v1/agent_service_pb";
import { Badge, Card } from "@/ui";
import { useTools } from "../kit/choices";
import { gist } from "../kit/EntryList";
import { InstalledOptions, menuOf, useExtensions } from "../kit/extensions";
import { Across, More, OneOf, Repeated, Ticks } from "../kit/groups";
import { Choice, Line, Prose, Source, Tick, useField, Within } from "../kit/inputs";
import { type Kind, standardMethods } from "../kit/kind";
import { HeaderLines } from "../kit/spelled";
import { ModelFields } from "../settings/ModelFields";
import { ToolFields } from "../settings/tools";
import { StartButton } from "../start/links";
import { Chat } from "./Chat";
import { AgentChannels } from "./channels";
import { Sessions } from "./Sessions";
import { Unpublished, Versions } from "./Versions";

const MOCKS = [
  { value: "", label: "Refused, since it would never get them" },
  { value: "ignore", label: "Ignored" },
];

const MODES = [
  {
    value: "platform",
    label: "A model with a prompt, which Sparring runs",
    owns: ["model"],
    fields: <ModelFields label="Model" required />,
  },
  {
    value: "endpoint",
    label: "Your own service, at an HTTP endpoint",
    owns: ["endpoint"],
    fields: (
      <Within at="endpoint">
        <Line at="url" label="URL" placeholder="e.g. https://agent.example.com/respond" required />
        <HeaderLines />
        <More
          title="A request and reply of your own shape"
          openFor={["request_template_json", "response_path"]}
        >
          <Source
            at="request_template_json"
            label="Request template (JSON)"
            hint="Sent in place of the standard body, with {{placeholders}} in its strings."
          />
          <Line
            at="response_path"
            label="Where the reply’s text is"
            placeholder="e.g. choices[0].message.content"
          />
        </More>
      </Within>
    ),
  },
];
const PYTHON = {
  value: "python",
  label: "A Python function, for local runs only",
  owns: ["python"],
  fields: <Line at="python" label="Function" disabled />,
};

function ExtensionFields() {
  const kinds = [
    { value: "", label: "Choose one" },
    ...menuOf(useExtensions("agent").filter((it) => it.package)),
  ];
  const options = useField("extension.options_json");
  return (
    <>
      <Choice
        at="extension.type"
        label="Kind"
        options={kinds}
        onPick={() => options.set(undefined)}
        required
      />
      <InstalledOptions kind="agent" nameAt="extension.type" at="extension.options_json" />
    </>
  );
}

const EXTENSION = {
  value: "extension",
  label: "A kind that a package adds",
  owns: ["extension"],
  fields: <ExtensionFields />,
};

function Fields({ isNew }: { isNew: boolean }) {
  const shared = useTools().map(({ id, definition }) => ({ value: id, label: definition?.name ?? id }));
  const isPython = useField("mode").value === "python";
  const isExtension = useField("definition.extension.type").value !== undefined;
  const hasExtensions = useExtensions("agent").some((it) => it.package) || isExtension;
  const modes = [...MODES, ...(hasExtensions ? [EXTENSION] : []), ...(isPython ? [PYTHON] : [])];
  return (
    <>
      <Card title="Agent">
        <Across>
          <Line at="name" label="Name" required={isNew} />
          <Line
            at="slug"
            label="Slug"
            placeholder="Made from the name"
            hint="For the command line and the API."
          />
        </Across>
        <Prose at="description" label="Description" rows={1} />
      </Card>
      <Card title="How it answers">
        <Within at="definition">
          <OneOf label="It is" alternatives={modes} />
          <Prose at="system_prompt" label="System prompt" rows={6} hint="The judge reads it too." />
          <Tick at="stateful" label="It keeps its own state, so it cannot be handed a history" />
          <Tick at="reports_tool_calls" label="A reply of bare text means that it called no tool" />
          <Choice at="mocks" label="If it runs its own tools, mocks are" options={MOCKS} />
        </Within>
      </Card>
      <Card title="Tools">
        {shared.length > 0 && <Ticks at="tool_ids" label="Shared tools" options={shared} />}
        <Repeated at="definition.tools" noun="a tool" title="Its own tools">
          <ToolFields />
        </Repeated>
      </Card>
      <Card>
        <More title="Where its production traces live" openFor={["traces"]}>
          <Across>
            <Line at="traces.provider" label="Provider" suggestions={["langfuse", "opentelemetry"]} />
            <Line at="traces.url" label="Address" />
            <Line at="traces.project" label="Project" />
          </Across>
        </More>
      </Card>
    </>
  );
}

function answersWith({ definition }: AgentEntry) {
  const kind = definition?.kind;
  if (kind?.case === "extension") return kind.value.type;
  return kind?.case === "model" ? kind.value.model : kind?.case === "endpoint" ? kind.value.url : kind?.value;
}

export const agents: Kind<AgentEntry> = {
  api: standardMethods(AgentService, "Agent"),
  noun: "agent",
  title: "Agents",
  path: "/agents",
  icon: Bot,
  about: "What you test: your own service, or a model with a prompt and tools.",
  nameOf: (entry) => entry.name,
  save: "Save draft",
  deletion: "Its versions go with it. Its runs stay.",
  columns: [
    { header: "Description", optional: true, cell: (it) => gist(it.description) },
    { header: "Answers with", cell: (it) => gist(answersWith(it)) },
    { header: "Version", numeric: true, cell: (it) => it.publishedVersion },
  ],
  Fields,
  badges: (entry) => <Badge>Version {entry.publishedVersion}</Badge>,
  Actions: ({ entry }) => <StartButton agent={entry.id} />,
  Notices: Unpublished,
  tabs: [
    { label: "Versions", path: "versions", Component: Versions },
    { label: "Chat", path: "chat", Component: Chat },
    { label: "Channels", path: "channels", Component: AgentChannels },
    { label: "Sessions", path: "sessions", Component: Sessions },
  ],
};
