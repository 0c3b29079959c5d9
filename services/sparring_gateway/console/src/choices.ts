/** The entries that a form offers by name. */

import type { DescMessage, DescMethodUnary, MessageInitShape, MessageShape } from "@bufbuild/protobuf";
import { callUnaryMethod } from "@connectrpc/connect-query";
import { useQuery } from "@tanstack/react-query";
import { transport } from "@/api";
import { counted } from "@/format";
import {
  type AgentEntry,
  AgentService,
  ConfigService,
  KnowledgeService,
  MetricService,
  ModelService,
  ScenarioService,
  type SetEntry,
  SetService,
  ToolService,
} from "@/gen";

export const LARGEST_PAGE = { pageSize: 1000 };

/** The rows of every page of a listing. */
export function useAll<I extends DescMessage, O extends DescMessage, Row>(
  method: DescMethodUnary<I, O>,
  rowsOf: (page: MessageShape<O>) => Row[],
) {
  async function read() {
    const all: Row[] = [];
    let pageToken = "";
    do {
      const request = { ...LARGEST_PAGE, pageToken } as unknown as MessageInitShape<I>;
      const page = await callUnaryMethod(transport, method, request);
      all.push(...rowsOf(page));
      pageToken = "nextPageToken" in page ? String(page.nextPageToken) : "";
    } while (pageToken);
    return all;
  }
  return useQuery({ queryKey: ["all", method.name], queryFn: read });
}

/** In place of a set, all cases that are active when the run starts. */
export const EVERY_CASE = { value: "*", label: "All active cases" };

/** An earlier console stored that set, and the server takes it for `EVERY_CASE`. */
const isEveryCase = ({ name, description }: SetEntry) =>
  name === EVERY_CASE.label && description.startsWith("Kept by the console");

export const useAgentsQuery = () => useAll(AgentService.method.listAgents, (it) => it.agents);
export const useAgents = () => useAgentsQuery().data ?? [];
export const useStoredSets = () => useAll(SetService.method.listSets, (it) => it.sets).data ?? [];
export const useSets = () => useStoredSets().filter((it) => !isEveryCase(it));
export const useConfigs = () => useAll(ConfigService.method.listConfigs, (it) => it.configs).data ?? [];
export const useTools = () => useAll(ToolService.method.listTools, (it) => it.tools).data ?? [];
export const useModels = () => useAll(ModelService.method.listModels, (it) => it.models).data ?? [];
export const useMetrics = () => useAll(MetricService.method.listMetrics, (it) => it.metrics).data ?? [];
export const useScenarios = () =>
  useAll(ScenarioService.method.listScenarios, (it) => it.scenarios).data ?? [];
export const useKnowledgeBases = () =>
  useAll(KnowledgeService.method.listKnowledgeBases, (it) => it.knowledgeBases).data ?? [];

export const byId = (entries: { id: string; name: string }[], none?: string) => [
  ...(none ? [{ value: "", label: none }] : []),
  ...entries.map(({ id, name }) => ({ value: id, label: name })),
];

export const withSizes = (sets: SetEntry[]) =>
  sets.map((it) => ({ value: it.id, label: `${it.name} (${counted(it.members.length, "case")})` }));

/** Newest first. */
export const versionOptions = (newest: number) =>
  Array.from({ length: newest }, (_, age) => ({
    value: `${newest - age}`,
    label: `Version ${newest - age}`,
  }));

/** For a picker that has no choice of version beside it. */
export const withVersions = (agents: AgentEntry[]) =>
  agents.map(({ id, name, publishedVersion }) => ({ id, name: `${name} (now version ${publishedVersion})` }));

export const namesOf = (entries: { name: string }[]) => entries.map(({ name }) => name);
