import type { JsonObject } from "@bufbuild/protobuf";
import { Bot } from "lucide-react";
import { change } from "@/api";
import { useTools } from "@/choices";
import { type AgentEntry, AgentService } from "@/gen";
import { Badge, Card } from "@/ui";
import { gist } from "../kit/EntryList";
import { InstalledOptions, menuOf, useExtensions } from "../kit/extensions";
import { Across, More, OneOf, Repeated, Ticks } from "../kit/groups";
import { Choice, Line, Prose, Tick, useField, Within } from "../kit/inputs";
import { type Kind, standardMethods } from "../kit/kind";
import { Commas, HeaderLines } from "../kit/spelled";
import { ModelFields } from "../settings/models";
import { ToolFields } from "../settings/tools";
import { StartButton } from "../start/links";
import { Chat } from "./Chat";
import { AgentChannels } from "./channels";
import { EndpointFields } from "./EndpointFields";
import { Sessions } from "./Sessions";
import { TryIt } from "./TryIt";
import { Unpublished, Versions } from "./Versions";

const MOCKS = [
  { value: "", label: "Refused, since it would never get them" },
  { value: "ignore", label: "Ignored" },
];

const isOwnAgent = (definition: JsonObject) =>
  ["endpoint", "extension", "python"].some((kind) => kind in definition);

const ReuseOptIn = () =>
  useField("model.base_url").value && (
    <Tick at="reuse" label="What answers at that address never changes, so its replies may be reused" />
  );

/** A model always gets its prompt, and Sparring sees all of its calls. */
function OwnAgentFields() {
  const { value = {} } = useField<JsonObject>();
  const isSet = ["send_prompt", "stateful", "reports_tool_calls", "mocks"].some((it) => it in value);
  if (!isOwnAgent(value) && !isSet) return null;
  return (
    <>
      <Tick at="send_prompt" label="Send it this prompt with every case" />
      <Tick at="stateful" label="It keeps its own state, so it cannot be handed a history" />
      <Tick at="reports_tool_calls" label="A reply of bare text means that it called no tool" />
      <Choice at="mocks" label="If it runs its own tools, mocks are" options={MOCKS} />
    </>
  );
}

const MODES = [
  {
    value: "platform",
    label: "A model with a prompt, which Sparring runs",
    owns: ["model", "reuse", "mcp_servers"],
    fields: (
      <>
        <ModelFields at="model" label="Model" required />
        <ReuseOptIn />
      </>
    ),
  },
  {
    value: "endpoint",
    label: "Your own service, at an HTTP endpoint",
    owns: ["endpoint"],
    fields: <EndpointFields />,
  },
  {
    value: "extension",
    label: "A2A, AG-UI, a WebSocket or another kind",
    owns: ["extension"],
    fields: <ExtensionFields />,
  },
];
const PYTHON = {
  value: "python",
  label: "A Python function, for local runs only",
  owns: ["python"],
  fields: <Line at="python" label="Function" disabled />,
};

const NOT_EXTENSIONS = ["endpoint", "model", "python", "command"];

function ExtensionFields() {
  const kinds = menuOf(useExtensions("agent").filter((it) => !NOT_EXTENSIONS.includes(it.name)));
  const options = useField("extension.options_json");
  return (
    <>
      <Choice
        at="extension.type"
        label="Kind"
        options={[{ value: "", label: "Choose one" }, ...kinds]}
        onPick={() => options.set(undefined)}
        required
      />
      <InstalledOptions kind="agent" nameAt="extension.type" at="extension.options_json" />
    </>
  );
}

function McpAddress() {
  const command = useField<string[]>("command").value;
  if (command) return <p className="muted">For local runs only, it is started with: {command.join(" ")}</p>;
  return (
    <>
      <Line at="url" label="MCP server’s URL" placeholder="e.g. https://tools.example.com/mcp" required />
      <HeaderLines />
    </>
  );
}

function McpServers() {
  const { value = {} } = useField<JsonObject>("definition");
  if (isOwnAgent(value)) return null;
  return (
    <Repeated
      at="definition.mcp_servers"
      noun="an MCP server"
      title="MCP servers"
      hint="For a model: it gets their tools too, and really calls them."
    >
      <McpAddress />
      <Across>
        <Line at="name" label="Server’s name" placeholder="For messages" />
        <Commas at="tools" label="Tools to take" placeholder="All of them" />
      </Across>
    </Repeated>
  );
}

function Fields({ isNew }: { isNew: boolean }) {
  const shared = useTools().map(({ id, definition }) => ({ value: id, label: definition?.name ?? id }));
  const isPython = useField("mode").value === "python";
  const modes = isPython ? [...MODES, PYTHON] : MODES;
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
          <OwnAgentFields />
        </Within>
      </Card>
      <Card title="Tools">
        {shared.length > 0 && <Ticks at="tool_ids" label="Shared tools" options={shared} />}
        <Repeated at="definition.tools" noun="a tool" title="Its own tools">
          <ToolFields />
        </Repeated>
        <McpServers />
      </Card>
      <TryIt />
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

const PROTOCOLS: Record<string, string> = {
  a2a: "A2A",
  ag_ui: "AG-UI",
  websocket: "A WebSocket",
  command: "A command",
};

function answersWith({ definition }: AgentEntry) {
  const kind = definition?.kind;
  if (kind?.case === "extension") return PROTOCOLS[kind.value.type] ?? kind.value.type;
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
  deletion: "Its versions go with it, and its channels and its monitor stop working. Its runs stay.",
  columns: [
    { header: "Description", optional: true, cell: (it) => gist(it.description) },
    { header: "Answers with", cell: (it) => gist(answersWith(it)) },
    { header: "Version", numeric: true, cell: (it) => it.publishedVersion },
  ],
  Fields,
  badges: (entry) => <Badge>Version {entry.publishedVersion}</Badge>,
  Actions: ({ entry }) => <StartButton agent={entry.id} />,
  Notices: Unpublished,
  afterAmending: ({ id, etag }) => change(AgentService.method.publishAgent, { agentId: id, etag }),
  tabs: [
    { label: "Versions", path: "versions", Component: Versions },
    { label: "Chat", path: "chat", Component: Chat },
    { label: "Channels", path: "channels", Component: AgentChannels },
    { label: "Sessions", path: "sessions", Component: Sessions },
  ],
};
