import { ChartLine, CircleCheck } from "lucide-react";
import { Link } from "react-router";
import { useQuery } from "@/api";
import { capitalised, checkInWords, counted, figure } from "@/format";
import type { Cause } from "@/gen/sparring/v1/cause_pb";
import { ProductionService } from "@/gen/sparring/v1/production_service_pb";
import { Card, type Column, Empty, LinkButton, Loaded, SelectFilter, Table } from "@/ui";
import { useUrlState } from "@/url";
import { useAgentsQuery } from "../catalogue/kit/choices";
import { forAgent } from "./ProductionPage";

const MOST_CAUSES = 50;

export function ProductionCauses() {
  const query = useAgentsQuery();
  const chosen = useUrlState().get("agent");
  return (
    <Loaded query={query} what="the agents">
      {({ agents }) => {
        const agent = chosen || agents[0]?.slug;
        if (!agent)
          return (
            <Card flush>
              <Empty title="No agents yet">Causes are found for each agent of the catalogue.</Empty>
            </Card>
          );
        const options = agents.map(({ slug }, place) => ({
          value: place || slug === chosen ? slug : "",
          label: slug,
        }));
        return (
          <>
            <div className="row between">
              <SelectFilter name="agent" label="Agent" options={options} />
              <LinkButton
                icon={ChartLine}
                to={`/trends?${new URLSearchParams({ source: "production", agent })}`}
              >
                See trends
              </LinkButton>
            </div>
            <OfAgent agent={agent} />
          </>
        );
      }}
    </Loaded>
  );
}

function OfAgent({ agent }: { agent: string }) {
  const query = useQuery(ProductionService.method.listProductionCauses, { agentId: agent });
  return (
    <Loaded query={query} what="the causes">
      {({ explanation, evidence, passedCount, failedCount, errorCount, hasMore }) => {
        const causes = explanation?.causes ?? [];
        const judged = counted(passedCount + failedCount + errorCount, "judged conversation");
        const columns: Column<Cause>[] = [
          {
            header: "Cause",
            cell: (it) => (
              <>
                <Link className="clamp" to={`/production?${new URLSearchParams({ agent, cause: it.id })}`}>
                  {checkInWords(it.title)}
                </Link>
                <div className="muted small">{capitalised(evidence[causes.indexOf(it)] ?? "")}</div>
              </>
            ),
          },
          {
            header: "Examples",
            cell: (it) =>
              it.examples.map(({ conversationId, turn }, place) => (
                <div key={conversationId} className="small nowrap">
                  <Link to={`/production/${conversationId}${turn === undefined ? "" : `?turn=${turn}`}`}>
                    Example {place + 1}
                    {turn !== undefined && `, turn ${turn}`}
                  </Link>
                </div>
              )),
          },
          { header: "Conversations", numeric: true, optional: true, cell: (it) => figure(it.failedCount) },
        ];
        const more = causes.length - MOST_CAUSES;
        return (
          <Card
            title="Failures by cause"
            hint={`Of ${hasMore ? "the newest " : ""}${judged}.${more > 0 ? ` ${counted(more, "lesser cause")} left out.` : ""}`}
            flush
          >
            {causes.length ? (
              <Table label="Causes in production" columns={columns} rows={causes.slice(0, MOST_CAUSES)} />
            ) : passedCount ? (
              <Empty title="No judged conversation has failed" icon={CircleCheck}>
                When some do, they are grouped here by their cause.
              </Empty>
            ) : (
              <Empty
                title="None has been judged"
                action={
                  <LinkButton to={forAgent("/production/monitoring", agent)}>Set up monitoring</LinkButton>
                }
              >
                Causes are found by setting failures against passes.
              </Empty>
            )}
          </Card>
        );
      }}
    </Loaded>
  );
}
