import { ChartLine, CircleCheck } from "lucide-react";
import { Link } from "react-router";
import { useQuery } from "@/api";
import { useAgentsQuery } from "@/choices";
import { capitalised, checkInWords, counted, figure } from "@/format";
import { type Cause, type ListProductionCausesResponse, ProductionService } from "@/gen";
import {
  Card,
  type Column,
  Empty,
  EmptyCard,
  LinkButton,
  Loaded,
  optionalFigure,
  SelectFilter,
  Table,
} from "@/ui";
import { useUrlState, withQuery } from "@/url";
import { trendsPath } from "./ProductionPage";

const MOST_CAUSES = 50;

export function ProductionCauses() {
  const query = useAgentsQuery();
  const chosen = useUrlState().get("agent");
  return (
    <Loaded query={query} what="the agents">
      {(agents) => {
        const agent = chosen || agents[0]?.slug;
        if (!agent)
          return (
            <EmptyCard flush title="No agents yet">
              Causes are found for each agent of the catalogue.
            </EmptyCard>
          );
        const options = agents.map(({ slug }, place) => ({
          value: place || slug === chosen ? slug : "",
          label: slug,
        }));
        return (
          <>
            <div className="row between">
              <SelectFilter name="agent" label="Agent" options={options} />
              <LinkButton icon={ChartLine} to={trendsPath(agent)}>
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
      {(found) => <Causes agent={agent} found={found} />}
    </Loaded>
  );
}

function Causes({ agent, found }: { agent: string; found: ListProductionCausesResponse }) {
  const { explanation, evidence, passedCount, failedCount, errorCount, hasMore } = found;
  const causes = explanation?.causes ?? [];
  const judged = counted(passedCount + failedCount + errorCount, "judged conversation");
  const columns: Column<Cause>[] = [
    {
      header: "Cause",
      cell: (it) => (
        <Link className="clamp" to={withQuery("/production", { agent, cause: it.id })}>
          {checkInWords(it.title)}
        </Link>
      ),
      note: (it) => capitalised(evidence[causes.indexOf(it)] ?? ""),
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
    optionalFigure("Conversations", (it) => figure(it.failedCount)),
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
            <LinkButton to={withQuery("/production/monitoring", { agent })}>Set up monitoring</LinkButton>
          }
        >
          Causes are found by setting failures against passes.
        </Empty>
      )}
    </Card>
  );
}
