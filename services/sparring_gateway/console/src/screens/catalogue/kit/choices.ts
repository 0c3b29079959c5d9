/** The entries that a form offers by name. */

import { useQuery } from "@/api";
import { AgentService } from "@/gen/sparring/v1/agent_service_pb";
import { ConfigService } from "@/gen/sparring/v1/config_service_pb";
import { KnowledgeService } from "@/gen/sparring/v1/knowledge_service_pb";
import { MetricService } from "@/gen/sparring/v1/metric_service_pb";
import { ModelService } from "@/gen/sparring/v1/model_service_pb";
import { ScenarioService } from "@/gen/sparring/v1/scenario_service_pb";
import { SetService } from "@/gen/sparring/v1/set_service_pb";
import { ToolService } from "@/gen/sparring/v1/tool_service_pb";

export const LARGEST_PAGE = { pageSize: 1000 };

export const useAgentsQuery = () => useQuery(AgentService.method.listAgents, LARGEST_PAGE);
export const useAgents = () => useAgentsQuery().data?.agents ?? [];
export const useSets = () => useQuery(SetService.method.listSets, LARGEST_PAGE).data?.sets ?? [];
export const useConfigs = () => useQuery(ConfigService.method.listConfigs, LARGEST_PAGE).data?.configs ?? [];
export const useTools = () => useQuery(ToolService.method.listTools, LARGEST_PAGE).data?.tools ?? [];
export const useModels = () => useQuery(ModelService.method.listModels, LARGEST_PAGE).data?.models ?? [];
export const useMetrics = () => useQuery(MetricService.method.listMetrics, LARGEST_PAGE).data?.metrics ?? [];
export const useScenarios = () =>
  useQuery(ScenarioService.method.listScenarios, LARGEST_PAGE).data?.scenarios ?? [];
export const useKnowledgeBases = () =>
  useQuery(KnowledgeService.method.listKnowledgeBases, LARGEST_PAGE).data?.knowledgeBases ?? [];

export const byId = (entries: { id: string; name: string }[], none?: string) => [
  ...(none ? [{ value: "", label: none }] : []),
  ...entries.map(({ id, name }) => ({ value: id, label: name })),
];

export const namesOf = (entries: { name: string }[]) => entries.map(({ name }) => name);
