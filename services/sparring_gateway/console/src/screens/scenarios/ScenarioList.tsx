import { Plus, Upload, Workflow } from "lucide-react";
import { Link } from "react-router";
import { change, invalid } from "@/api";
import { figure, readable } from "@/format";
import { type ScenarioEntry, ScenarioService } from "@/gen";
import {
  Badge,
  Card,
  type Column,
  Empty,
  FormDialog,
  Page,
  QueryTable,
  TextField,
  Time,
  useListing,
  type Values,
} from "@/ui";
import { hasDraft } from "./draft";
import { parseGraph, textOf, withNewNode } from "./graph";

const { createScenario, listScenarios } = ScenarioService.method;
const [NAME, FILE] = ["scenario.name", "scenario.graph_json"];
const LARGEST_FILE = 8 * 2 ** 20;
const BLANK = JSON.stringify(withNewNode({ nodes: [], edges: [] }, "start", { x: 0, y: 0 }));

const pathOf = ({ id }: { id: string }) => `/scenarios/${id}`;

const COLUMNS: Column<ScenarioEntry>[] = [
  {
    header: "Scenario",
    cell: ({ id, name, description }) => (
      <>
        <div className="row">
          <Link className="row-link" to={pathOf({ id })}>
            {readable(name)}
          </Link>
          {hasDraft(id) && <Badge tone="unsure">Not saved</Badge>}
        </div>
        <div className="muted small clamp">{readable(description)}</div>
      </>
    ),
  },
  { header: "Nodes", numeric: true, cell: ({ graphJson }) => figure(parseGraph(graphJson).nodes.length) },
  {
    header: "Changed",
    numeric: true,
    optional: true,
    width: "20%",
    cell: (it) => <Time time={it.updatedAt} />,
  },
];

async function readFile(file: File) {
  if (file.size > LARGEST_FILE) throw invalid(FILE, `${file.name} is too large; a graph has at most 2 MiB`);
  try {
    return parseGraph(new TextDecoder("utf-8", { fatal: true }).decode(await file.arrayBuffer()));
  } catch (error) {
    const advice = /\.ya?ml$/i.test(file.name)
      ? "only JSON is read here, so save the graph as JSON"
      : (error as Error).message;
    throw invalid(FILE, `Cannot read ${file.name}: ${advice}`);
  }
}

async function importFile(values: Values) {
  const file = values.files(FILE)[0] as File;
  const graph = await readFile(file);
  const name = values.text(NAME) || textOf(graph.name) || file.name.replace(/\.\w+$/, "");
  return change(createScenario, { scenario: { name, graphJson: JSON.stringify(graph) } });
}

export function ScenarioList() {
  const listing = useListing(listScenarios, { pageSize: 50 });
  const actions = (
    <>
      <FormDialog
        label="Import"
        title="Import a graph"
        submit="Import the file"
        button={{ icon: Upload }}
        needs={createScenario}
        onSubmit={importFile}
        leadsTo={pathOf}
      >
        <TextField
          name={FILE}
          label="File"
          type="file"
          accept=".json"
          required
          hint="React Flow’s nodes and edges in JSON, as LangEval saves them."
        />
        <TextField name={NAME} label="Name" hint="The file’s when empty." />
      </FormDialog>
      <FormDialog
        label="New scenario"
        submit="Create"
        button={{ icon: Plus, variant: "primary" }}
        needs={createScenario}
        given={{ scenario: { graphJson: BLANK } }}
        leadsTo={pathOf}
      >
        <TextField name={NAME} label="Name" required />
      </FormDialog>
    </>
  );
  return (
    <Page title="Scenarios" subtitle="Conversations that branch on what the agent says." actions={actions}>
      <Card flush>
        <QueryTable label="Scenarios" columns={COLUMNS} {...listing} rows="scenarios">
          <Empty title="No scenarios yet" icon={Workflow}>
            A scenario is a graph: it says something, looks at the reply, and branches. Draw one with New
            scenario, or import a file.
          </Empty>
        </QueryTable>
      </Card>
    </Page>
  );
}
