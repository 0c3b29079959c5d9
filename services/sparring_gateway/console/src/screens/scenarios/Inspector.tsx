import { Trash2 } from "lucide-react";
import { useState } from "react";
import { Button, SelectField, TextArea, TextField, ViolationsContext } from "@/ui";
import type { Selection } from "./Canvas";
import type { Draft } from "./draft";
import { EdgeForm, nodeOptions } from "./EdgeForm";
import {
  CASE_VARIABLES,
  connected,
  dataOf,
  edgeFrom,
  exitsOf,
  findNode,
  type Graph,
  idOf,
  kindOf,
  nodeKeys,
  renamed,
  textOf,
  withData,
  withKey,
  withoutEdge,
} from "./graph";
import { KINDS, keyIn, kindNamed, settingsOf } from "./kinds";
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
const CASE_SETTING = {
  label: "Variables of the case",
  form: "json",
  hint: 'What a case brings as what its user knows, such as {"order": "A-17"}. Run uses these.',
} as const;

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
  const set = (key: string) => (value: unknown) =>
    edit({ graph: withKey(work.graph, key, value) as Graph }, key);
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
      <SettingField
        name={CASE_VARIABLES}
        setting={CASE_SETTING}
        value={work.graph[CASE_VARIABLES]}
        onChange={set(CASE_VARIABLES)}
      />
      <SettingField
        name="max_steps"
        setting={{ label: "Most steps", form: "number", hint: "A longer path is an error. 100 when empty." }}
        value={work.graph.max_steps}
        onChange={set("max_steps")}
      />
    </>
  );
}

function NodeForm({ draft: { work, edit }, place, onSelect }: Props & { place: number }) {
  const { graph } = work;
  const node = graph.nodes[place];
  const [id, kind, data] = [idOf(node), kindOf(node), dataOf(node)];
  const set = (key: string) => (value: unknown) =>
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
      <SettingField
        name="label"
        setting={{ label: "Label", form: "line" }}
        value={data.label}
        onChange={set("label")}
      />
      {settingsOf(kind, data).map((setting) => {
        const key = keyIn(data, setting);
        return (
          <SettingField
            key={setting.label}
            name={key}
            setting={setting}
            value={data[key]}
            onChange={set(key)}
          />
        );
      })}
      {exitsOf(kind).map((branch) => {
        const edge = edgeFrom(graph, id, branch);
        return (
          <SelectField
            key={String(branch)}
            name={`next-${branch}`}
            label={branch === undefined ? "Then go to" : `If ${branch}, go to`}
            options={nodeOptions(graph, "Nowhere", textOf(edge?.target))}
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
          onChange={set("category")}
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
