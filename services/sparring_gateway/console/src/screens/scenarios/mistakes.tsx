/** The server's check of a graph, and the list of what it found. */

import { useQuery } from "@tanstack/react-query";
import { CircleAlert, CircleCheck, Info } from "lucide-react";
import { clientOf, keepPreviousData, pathInWords } from "@/api";
import { counted, readable } from "@/format";
import { ScenarioService } from "@/gen";
import { Card, Loaded, TextButton, useDebounced } from "@/ui";
import type { Selection } from "./Canvas";
import {
  CASE_VARIABLES,
  dataOf,
  findNode,
  type Graph,
  isMap,
  kindOf,
  nameOf,
  nodeKeys,
  parseGraph,
  textOf,
} from "./graph";
import { settingsOf } from "./kinds";

export interface Mistake extends Selection {
  /** Within its node's data, its node or its edge; or else within the graph. */
  field: string;
  cause: string;
}

const TYPING_MS = 250;

export async function check(graph: Graph) {
  const given = graph[CASE_VARIABLES] ?? {};
  const { problems, needs, unreachableNodeIds } = await clientOf(ScenarioService).checkScenario({
    graphJson: JSON.stringify(graph),
    variables: isMap(given) ? Object.keys(given) : [],
  });
  const keys = nodeKeys(graph);
  const mistakes = problems.map(({ field, cause }): Mistake => {
    const [, list, place, rest = ""] = /^(nodes|edges)\[(\d+)\]\.?(?:data\.)?(.*)$/.exec(field) ?? [];
    if (!list) return { field, cause };
    return list === "nodes"
      ? { field: rest, cause, node: keys[Number(place)] }
      : { field: rest, cause, edge: Number(place) };
  });
  if (!isMap(given)) mistakes.push({ field: CASE_VARIABLES, cause: "is not a map in JSON" });
  return { mistakes, needs, unreachable: unreachableNodeIds };
}

/** Checks the graph whenever the typing pauses. Moving a node changes nothing. */
export function useCheck(graph: Graph) {
  const text = JSON.stringify({ ...graph, nodes: graph.nodes.map(({ position, ...node }) => node) });
  const settled = useDebounced(text, TYPING_MS);
  return useQuery({
    queryKey: ["scenario check", settled],
    queryFn: () => check(parseGraph(settled)),
    placeholderData: keepPreviousData,
    gcTime: 0,
  });
}

export type Check = ReturnType<typeof useCheck>;

const MOST_LISTED = 100;

/** Its place, and the rest of the sentence, in the inspector's words. */
function worded(graph: Graph, { node: key, edge: place, field, cause }: Mistake): [string, string] {
  const rest = (subject: string) => (subject ? `: ${subject} ${cause}` : ` ${cause}`);
  if (place !== undefined) {
    const { source, target } = graph.edges[place] ?? {};
    const name = (id: unknown) =>
      findNode(graph, id) ? nameOf(findNode(graph, id)) : textOf(id) || "nowhere";
    return [`The edge from ${name(source)} to ${name(target)}`, rest(field)];
  }
  if (key === undefined)
    return field === CASE_VARIABLES
      ? ["Variables of the case", rest("")]
      : ["The graph", rest(field === "nodes" ? "" : field)];
  const node = graph.nodes[nodeKeys(graph).indexOf(key)];
  const setting = settingsOf(kindOf(node), dataOf(node)).find((it) => it.keys.includes(field));
  return [node ? nameOf(node) : key, rest(field && (setting?.label ?? pathInWords(field)))];
}

interface Props {
  graph: Graph;
  check: Check;
  onSelect(selection: Selection): void;
}

export function MistakeList({ graph, check, onSelect }: Props) {
  const line = (mistake: Mistake, place: number, isGrave: boolean) => {
    const [where, what] = worded(graph, mistake);
    return (
      <li key={`${isGrave}${place}`} className={isGrave ? "bad" : "neutral"}>
        {isGrave ? <CircleAlert aria-hidden /> : <Info aria-hidden />}
        <span>
          <TextButton onClick={() => onSelect(mistake)}>{readable(where)}</TextButton>
          {readable(what)}
        </span>
      </li>
    );
  };
  const count = check.data?.mistakes.length;
  const isUnset = check.data?.mistakes.some((it) => it.cause.includes("never set"));
  return (
    <Card
      title="Mistakes"
      hint={
        isUnset &&
        "A variable that a case brings goes under “Variables of the case”, in the scenario’s settings."
      }
      actions={
        <span role="status" className="muted small">
          {count ? counted(count, "mistake") : ""}
        </span>
      }
    >
      <Loaded query={check} what="the check">
        {({ mistakes, unreachable }) => (
          <ul className="scenarios-mistakes">
            {!mistakes.length && !unreachable.length && (
              <li className="good">
                <CircleCheck aria-hidden /> None. It is ready to run.
              </li>
            )}
            {mistakes.slice(0, MOST_LISTED).map((it, place) => line(it, place, true))}
            {unreachable
              .slice(0, MOST_LISTED)
              .map((node, place) =>
                line({ node, field: "", cause: "cannot be reached from the start" }, place, false),
              )}
          </ul>
        )}
      </Loaded>
    </Card>
  );
}
