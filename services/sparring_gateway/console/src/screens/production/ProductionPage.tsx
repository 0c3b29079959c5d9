import { Outlet } from "react-router";
import { Page, SelectFilter, Tabs } from "@/ui";
import { useUrlState } from "@/url";
import { useAgentsQuery } from "../catalogue/kit/choices";

export const SOURCES: Record<string, string> = {
  chat: "Live chat",
  opentelemetry: "OpenTelemetry",
  langfuse: "Langfuse",
};

export const forAgent = (path: string, agent?: string) =>
  agent ? `${path}?${new URLSearchParams({ agent })}` : path;

export function AgentFilter({ none }: { none: string }) {
  const agents = useAgentsQuery().data?.agents.map(({ slug }) => ({ value: slug, label: slug })) ?? [];
  return <SelectFilter name="agent" label="Agent" options={[{ value: "", label: none }, ...agents]} />;
}

export function ProductionPage() {
  const agent = useUrlState().get("agent");
  const tabs = [
    { label: "Conversations", to: forAgent("/production", agent) },
    { label: "Causes", to: forAgent("/production/causes", agent) },
    { label: "Monitoring", to: forAgent("/production/monitoring", agent) },
  ];
  return (
    <Page title="Production" subtitle="What real users said to your agents.">
      <Tabs label="Views of production" tabs={tabs} />
      <Outlet />
    </Page>
  );
}
