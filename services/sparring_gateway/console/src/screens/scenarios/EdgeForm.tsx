import { SelectField } from "@/ui";
import type { Draft } from "./draft";
import { branchOf, findNode, type Graph, type Keys, kindOf, nameOf, nodeKeys, textOf } from "./graph";

/** The nodes that an edge may join. One that is `chosen` and gone stays in the list. */
export function nodeOptions(graph: Graph, none: string, chosen = "") {
  const options = nodeKeys(graph).map((value, place) => {
    const name = nameOf(graph.nodes[place]);
    return { value, label: name === value ? name : `${name} (${value})` };
  });
  const isLost = chosen && !options.some((it) => it.value === chosen);
  return [{ value: "", label: none }, ...options, ...(isLost ? [{ value: chosen, label: chosen }] : [])];
}

export function EdgeForm({ draft: { work, edit }, edge }: { draft: Draft; edge: Keys }) {
  const { graph } = work;
  const put = (key: string, value: string) =>
    edit({
      graph: { ...graph, edges: graph.edges.map((it) => (it === edge ? { ...it, [key]: value } : it)) },
    });
  const end = (key: string, label: string) => (
    <SelectField
      name={key}
      label={label}
      options={nodeOptions(graph, "Nowhere", textOf(edge[key]))}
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
