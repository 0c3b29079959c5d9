import { CircleAlert, CircleCheck, Info } from "lucide-react";
import { pathInWords } from "@/api";
import { counted, readable } from "@/format";
import { Card, Loaded } from "@/ui";
import type { Selection } from "./Canvas";
import { CASE_VARIABLES, dataOf, findNode, type Graph, kindOf, nameOf, nodeKeys, textOf } from "./graph";
import { settingsOf } from "./kinds";
import type { Check, Mistake } from "./mistakes";

const MOST_LISTED = 100;

/** Its place, and the rest of the sentence, in the inspector's words. */
function worded(graph: Graph, { node: key, edge: place, field, cause }: Mistake): [string, string] {
  if (place !== undefined) {
    const { source, target } = graph.edges[place] ?? {};
    const name = (id: unknown) =>
      findNode(graph, id) ? nameOf(findNode(graph, id)) : textOf(id) || "nowhere";
    return [`The edge from ${name(source)} to ${name(target)}`, field ? `: ${field} ${cause}` : ` ${cause}`];
  }
  if (key === undefined)
    return field === CASE_VARIABLES
      ? ["Variables of the case", ` ${cause}`]
      : ["The graph", field && field !== "nodes" ? `: ${field} ${cause}` : ` ${cause}`];
  const node = graph.nodes[nodeKeys(graph).indexOf(key)];
  const setting = settingsOf(kindOf(node), dataOf(node)).find((it) => it.keys.includes(field));
  return [
    node ? nameOf(node) : key,
    field ? `: ${setting?.label ?? pathInWords(field)} ${cause}` : ` ${cause}`,
  ];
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
          <button type="button" className="link" onClick={() => onSelect(mistake)}>
            {readable(where)}
          </button>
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
