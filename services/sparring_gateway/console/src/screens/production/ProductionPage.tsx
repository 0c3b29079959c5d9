import { Outlet } from "react-router";
import { useAgents } from "@/choices";
import { Page, SelectFilter, Tabs } from "@/ui";
import { useUrlState, withQuery } from "@/url";

export const SOURCES: Record<string, string> = {
  chat: "Live chat",
  opentelemetry: "OpenTelemetry",
  langfuse: "Langfuse",
};

export const trendsPath = (agent: string) => withQuery("/trends", { source: "production", agent });

export function AgentFilter({ none }: { none: string }) {
  const agents = useAgents().map(({ slug }) => ({ value: slug, label: slug }));
  return <SelectFilter name="agent" label="Agent" none={none} options={agents} />;
}

export function ProductionPage() {
  const agent = useUrlState().get("agent");
  const tabs = [
    { label: "Conversations", to: withQuery("/production", { agent }) },
    { label: "Causes", to: withQuery("/production/causes", { agent }) },
    { label: "Monitoring", to: withQuery("/production/monitoring", { agent }) },
  ];
  return (
    <Page title="Production" subtitle="What real users said to your agents.">
      <Tabs label="Views of production" tabs={tabs} />
      <Outlet />
    </Page>
  );
}
