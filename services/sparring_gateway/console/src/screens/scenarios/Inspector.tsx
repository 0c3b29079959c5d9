import { Trash2 } from "lucide-react";
import { useState } from "react";
import { Button, SelectField, TextArea, TextField, ViolationsContext } from "@/ui";
import type { Selection } from "./Canvas";
import type { Draft } from "./draft";
import {
  branchOf,
  CASE_VARIABLES,
  connected,
  dataOf,
  edgeFrom,
  exitsOf,
  findNode,
  type Graph,
  idOf,
  type Keys,
  kindOf,
  nameOf,
  nodeKeys,
  renamed,
  textOf,
  withData,
  withKey,
  withoutEdge,
} from "./graph";
import { KINDS, keyIn, kindNamed, type Setting, setting, settingsOf } from "./kinds";
import type { Mistake } from "./mistakes";
import { SettingField } from "./SettingField";

interface Props {
  draft: Draft;
  selection: Selection;
  mistakes: Mistake[];
  mayEdit: boolean;
  onSelect(selection: Selection): void;
  onRemove(): void;
}

const KIND_CHOICES = [...KINDS].map(([name, { label }]): [string, string] => [name, label]);
const GRAPH_SETTINGS = [
  setting(
    CASE_VARIABLES,
    "Variables of the case",
    "json",
    'What a case brings as what its user knows, such as {"order": "A-17"}. Run uses these.',
  ),
  setting("max_steps", "Most steps", "number", "A longer path is an error. 100 when empty."),
];
const LABEL = setting("label", "Label", "line");

/** A field for each setting, under the key by which `data` has it. */
const Settings = ({ of, data, set }: { of: Setting[]; data: Keys; set(key: string, value: unknown): void }) =>
  of.map((it) => {
    const key = keyIn(data, it);
    return (
      <SettingField
        key={it.label}
        name={key}
        setting={it}
        value={data[key]}
        onChange={(value) => set(key, value)}
      />
    );
  });

/** The form of whatever is selected. Everything that a drag does can be done here too. */
export function Inspector(props: Props) {
  const { draft, selection, mistakes, mayEdit, onSelect, onRemove } = props;
  const { graph } = draft.work;
  const place = nodeKeys(graph).indexOf(selection.node ?? "");
  const edge = graph.edges[selection.edge ?? -1];
  const violations = mistakes
    .filter((it) => it.node === selection.node && it.edge === selection.edge)
    .map(({ field, cause }) => ({ field, description: cause }));
  return (
    <section className="card stack scenarios-inspector" aria-label="Inspector">
      <SelectField
        name="selected"
        label="Showing"
        options={nodeOptions(graph, edge ? "An edge" : "The scenario’s settings")}
        value={selection.node ?? ""}
        onChange={({ target }) => onSelect({ node: target.value || undefined })}
      />
      <fieldset className="stack" disabled={!mayEdit}>
        <ViolationsContext value={violations}>
          {place >= 0 ? (
            <NodeForm key={place} {...props} place={place} />
          ) : edge ? (
            <EdgeForm draft={draft} edge={edge} />
          ) : (
            <ScenarioForm draft={draft} />
          )}
        </ViolationsContext>
        {(place >= 0 || edge) && (
          <Button icon={Trash2} onClick={onRemove}>
            Delete this {edge ? "edge" : "node"}
          </Button>
        )}
      </fieldset>
    </section>
  );
}

function ScenarioForm({ draft: { work, edit } }: { draft: Draft }) {
  const set = (key: string, value: unknown) => edit({ graph: withKey(work.graph, key, value) as Graph }, key);
  return (
    <>
      <TextField
        name="name"
        label="Name"
        value={work.name}
        onChange={({ target }) => edit({ name: target.value }, "name")}
      />
      <TextArea
        name="description"
        label="Description"
        rows={2}
        value={work.description}
        onChange={({ target }) => edit({ description: target.value }, "description")}
      />
      <Settings of={GRAPH_SETTINGS} data={work.graph} set={set} />
    </>
  );
}

function NodeForm({ draft: { work, edit }, place, onSelect }: Props & { place: number }) {
  const { graph } = work;
  const node = graph.nodes[place];
  const [id, kind, data] = [idOf(node), kindOf(node), dataOf(node)];
  const set = (key: string, value: unknown) =>
    edit({ graph: withData(graph, place, key, value) }, `${place}.${key}`);
  const [refusal, setRefusal] = useState("");
  function rename(wanted: string) {
    const isRefused = wanted !== id && (!wanted || findNode(graph, wanted));
    setRefusal(isRefused ? `It stays “${id}”: each node needs an id of its own.` : "");
    if (wanted === id || isRefused) return;
    edit({ graph: renamed(graph, place, wanted) });
    onSelect({ node: wanted });
  }
  return (
    <>
      <p className="muted small">{kindNamed(kind).about}</p>
      <Settings of={[LABEL, ...settingsOf(kind, data)]} data={data} set={set} />
      {exitsOf(kind).map((branch) => {
        const edge = edgeFrom(graph, id, branch);
        return (
          <SelectField
            key={String(branch)}
            name={`next-${branch}`}
            label={branch === undefined ? "Then go to" : `If ${branch}, go to`}
            options={nodeOptions(graph, "Nowhere")}
            value={textOf(edge?.target)}
            onChange={({ target: { value } }) =>
              edit({ graph: value ? connected(graph, id, branch, value) : withoutEdge(graph, edge) })
            }
          />
        );
      })}
      <div className="scenarios-pair">
        <SettingField
          name={data.category ? "category" : "type"}
          setting={{
            label: "Kind",
            form: "choice",
            choices: kind ? KIND_CHOICES : [[undefined, "None"], ...KIND_CHOICES],
          }}
          value={kind}
          onChange={(value) => set("category", value)}
        />
        <TextField
          key={id}
          name="id"
          label="Id"
          hint={refusal}
          defaultValue={id}
          onBlur={({ target }) => rename(target.value.trim())}
          onKeyDown={({ key, currentTarget }) => key === "Enter" && rename(currentTarget.value.trim())}
        />
      </div>
    </>
  );
}

/** The nodes that an edge may join.  */
function nodeOptions(graph: Graph, none: string) {
  const options = nodeKeys(graph).map((value, place) => {
    const name = nameOf(graph.nodes[place]);
    return { value, label: name === value ? name : `${name} (${value})` };
  });
  return [{ value: "", label: none }, ...options];
}

function EdgeForm({ draft: { work, edit }, edge }: { draft: Draft; edge: Keys }) {
  const { graph } = work;
  const put = (key: string, value: string) =>
    edit({
      graph: { ...graph, edges: graph.edges.map((it) => (it === edge ? { ...it, [key]: value } : it)) },
    });
  const end = (key: string, label: string) => (
    <SelectField
      name={key}
      label={label}
      options={nodeOptions(graph, "Nowhere")}
      value={textOf(edge[key])}
      onChange={({ target }) => put(key, target.value)}
    />
  );
  return (
    <>
      {end("source", "From")}
      {kindOf(findNode(graph, edge.source)) === "condition" && (
        <SelectField
          name="sourceHandle"
          label="Taken if"
          options={["", "true", "false"].map((value) => ({ value, label: value || "Not chosen" }))}
          value={textOf(branchOf(edge))}
          onChange={({ target }) => put("sourceHandle", target.value)}
        />
      )}
      {end("target", "To")}
    </>
  );
}
