import { Outlet } from "react-router";
import { useQuery } from "@/api";
import { AgentService } from "@/gen/sparring/v1/agent_service_pb";
import { Page, SelectFilter, Tabs } from "@/ui";
import { useUrlState } from "@/url";

export const SOURCES: Record<string, string> = {
  chat: "Live chat",
  opentelemetry: "OpenTelemetry",
  langfuse: "Langfuse",
};

export const useAgents = () => useQuery(AgentService.method.listAgents, { pageSize: 1000 });

export const forAgent = (path: string, agent?: string) =>
  agent ? `${path}?${new URLSearchParams({ agent })}` : path;

export function AgentFilter({ none }: { none: string }) {
  const agents = useAgents().data?.agents.map(({ slug }) => ({ value: slug, label: slug })) ?? [];
  return <SelectFilter name="agent" label="Agent" options={[{ value: "", label: none }, ...agents]} />;
}

export function ProductionPage() {
  const agent = useUrlState().get("agent");
  const tabs = [
    { label: "Conversations", to: forAgent("/production", agent) },
    { label: "Monitoring", to: forAgent("/production/monitoring", agent) },
  ];
  return (
    <Page title="Production" subtitle="What real users said to your agents.">
      <Tabs label="Views of production" tabs={tabs} />
      <Outlet />
    </Page>
  );
}
