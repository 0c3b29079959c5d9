/** The entries that a form offers by name. */

import type { DescMessage, DescMethodUnary, MessageInitShape, MessageShape } from "@bufbuild/protobuf";
import { callUnaryMethod } from "@connectrpc/connect-query";
import { useQuery } from "@tanstack/react-query";
import { transport } from "@/api";
import { type AgentEntry, AgentService } from "@/gen/sparring/v1/agent_service_pb";
import { ConfigService } from "@/gen/sparring/v1/config_service_pb";
import { KnowledgeService } from "@/gen/sparring/v1/knowledge_service_pb";
import { MetricService } from "@/gen/sparring/v1/metric_service_pb";
import { ModelService } from "@/gen/sparring/v1/model_service_pb";
import { ScenarioService } from "@/gen/sparring/v1/scenario_service_pb";
import { type SetEntry, SetService } from "@/gen/sparring/v1/set_service_pb";
import { ToolService } from "@/gen/sparring/v1/tool_service_pb";

export const LARGEST_PAGE = { pageSize: 1000 };

/** A listing with all its pages joined. */
export function useAll<I extends DescMessage, O extends DescMessage>(method: DescMethodUnary<I, O>) {
  async function read() {
    const rows = method.output.fields[0]?.localName ?? "";
    const all: unknown[] = [];
    let pageToken = "";
    do {
      const request = { ...LARGEST_PAGE, pageToken } as unknown as MessageInitShape<I>;
      const page: Record<string, unknown> = await callUnaryMethod(transport, method, request);
      all.push(...(page[rows] as unknown[]));
      pageToken = page.nextPageToken as string;
    } while (pageToken);
    return { [rows]: all } as unknown as MessageShape<O>;
  }
  return useQuery({ queryKey: ["all", method.name], queryFn: read });
}

/** In place of a set, all cases that are active when the run starts. */
export const EVERY_CASE = { value: "*", label: "All active cases" };

/** An earlier console stored that set, and the server takes it for `EVERY_CASE`. */
const isEveryCase = ({ name, description }: SetEntry) =>
  name === EVERY_CASE.label && description.startsWith("Kept by the console");

export const useAgentsQuery = () => useAll(AgentService.method.listAgents);
export const useAgents = () => useAgentsQuery().data?.agents ?? [];
export const useSets = () =>
  useAll(SetService.method.listSets).data?.sets.filter((it) => !isEveryCase(it)) ?? [];
export const useConfigs = () => useAll(ConfigService.method.listConfigs).data?.configs ?? [];
export const useTools = () => useAll(ToolService.method.listTools).data?.tools ?? [];
export const useModels = () => useAll(ModelService.method.listModels).data?.models ?? [];
export const useMetrics = () => useAll(MetricService.method.listMetrics).data?.metrics ?? [];
export const useScenarios = () => useAll(ScenarioService.method.listScenarios).data?.scenarios ?? [];
export const useKnowledgeBases = () =>
  useAll(KnowledgeService.method.listKnowledgeBases).data?.knowledgeBases ?? [];

export const byId = (entries: { id: string; name: string }[], none?: string) => [
  ...(none ? [{ value: "", label: none }] : []),
  ...entries.map(({ id, name }) => ({ value: id, label: name })),
];

/** For a picker that has no choice of version beside it. */
export const withVersions = (agents: AgentEntry[]) =>
  agents.map(({ id, name, publishedVersion }) => ({ id, name: `${name} (now version ${publishedVersion})` }));

export const namesOf = (entries: { name: string }[]) => entries.map(({ name }) => name);
