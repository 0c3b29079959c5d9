import { useQuery } from "@tanstack/react-query";
import { useEffect, useState } from "react";
import { clientOf, keepPreviousData } from "@/api";
import { ScenarioService } from "@/gen/sparring/v1/scenario_service_pb";
import type { Selection } from "./Canvas";
import { CASE_VARIABLES, type Graph, isMap, nodeKeys, parseGraph } from "./graph";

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
    return {
      field: rest,
      cause,
      ...(list === "nodes" ? { node: keys[Number(place)] } : { edge: Number(place) }),
    };
  });
  if (!isMap(given)) mistakes.push({ field: CASE_VARIABLES, cause: "is not a map in JSON" });
  return { mistakes, needs, unreachable: unreachableNodeIds };
}

/** Checks the graph whenever the typing pauses. Moving a node changes nothing. */
export function useCheck(graph: Graph) {
  const text = JSON.stringify({ ...graph, nodes: graph.nodes.map(({ position, ...node }) => node) });
  const [settled, setSettled] = useState(text);
  useEffect(() => {
    const timer = setTimeout(setSettled, TYPING_MS, text);
    return () => clearTimeout(timer);
  }, [text]);
  return useQuery({
    queryKey: ["scenario check", settled],
    queryFn: () => check(parseGraph(settled)),
    placeholderData: keepPreviousData,
    gcTime: 0,
  });
}

export type Check = ReturnType<typeof useCheck>;
