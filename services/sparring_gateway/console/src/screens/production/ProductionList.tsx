import { ChartLine, Gavel, Radio, X } from "lucide-react";
import { Link, useLocation } from "react-router";
import { change, inWords, keepPreviousData, sentence } from "@/api";
import { capitalised, counted, figure, label, readable } from "@/format";
import { type ProductionConversation, ProductionService } from "@/gen/sparring/v1/production_service_pb";
import {
  Button,
  Card,
  type Column,
  Empty,
  FormDialog,
  LinkButton,
  Loaded,
  optionsFrom,
  Pager,
  SegmentFilter,
  SelectFilter,
  StatusBadge,
  Table,
  Time,
  toast,
  useListing,
} from "@/ui";
import { useUrlState } from "@/url";
import { useAgentsQuery } from "../catalogue/kit/choices";
import { AgentFilter, SOURCES } from "./ProductionPage";

const { listProductionConversations, judgeProductionConversations } = ProductionService.method;
const LIVE_MS = 5000;
const ORDERS = optionsFrom({ "": "Failed first", newest: "Newest first" });
const STATUSES = ["", "failed", "error", "passed", "judging", "unjudged"].map((value) => ({
  value,
  label: label(value) || "Any status",
}));
const SOURCE_OPTIONS = optionsFrom({ "": "Any source", ...SOURCES });

export function useAgentName() {
  const agents = useAgentsQuery().data?.agents;
  return ({ agentId, agentVersion }: ProductionConversation) =>
    (agents?.find((it) => it.id === agentId)?.slug ?? (agents ? "A deleted agent" : "")) +
    (agentVersion ? ` v${agentVersion}` : "");
}

export function ProductionList() {
  const url = useUrlState();
  const { search } = useLocation();
  const agentName = useAgentName();
  const agentId = url.get("agent");
  // Each agent has its own causes.
  const causeId = agentId && url.get("cause");
  const filter = { agentId, causeId, status: url.get("status"), source: url.get("source") };
  const { query, paging } = useListing(
    listProductionConversations,
    { ...filter, failedFirst: !url.get("order"), pageSize: 30 },
    { placeholderData: keepPreviousData, refetchInterval: LIVE_MS },
  );
  const columns: Column<ProductionConversation>[] = [
    {
      header: "Conversation",
      cell: (it) => (
        <>
          <Link className="row-link clamp" to={`/production/${it.id}${search}`}>
            {it.isErased ? "Erased" : readable(it.opening) || "The user said nothing"}
          </Link>
          <div className="muted small clamp">
            {readable(capitalised(it.status === "error" ? inWords(it.cause) : it.cause))}
          </div>
        </>
      ),
    },
    { header: "Status", cell: (it) => <StatusBadge status={it.status} /> },
    {
      header: "Agent",
      optional: true,
      cell: (it) => (
        <>
          <div className="nowrap">{agentName(it)}</div>
          <div className="muted small">{SOURCES[it.source] ?? it.source}</div>
        </>
      ),
    },
    { header: "Score", numeric: true, optional: true, cell: (it) => figure(it.overallScore) },
    { header: "Turns", numeric: true, optional: true, cell: (it) => figure(it.turnCount) },
    { header: "Started", numeric: true, optional: true, cell: (it) => <Time time={it.startedAt} /> },
  ];
  const trends = `/trends?${new URLSearchParams({ source: "production", agent: filter.agentId })}`;
  return (
    <>
      <div className="row">
        <SegmentFilter name="order" label="Order" options={ORDERS} />
        <AgentFilter none="All agents" />
        <SelectFilter name="status" label="Status" options={STATUSES} />
        <SelectFilter name="source" label="Source" options={SOURCE_OPTIONS} />
        {causeId && (
          <Button small aria-label="One cause. Remove this filter" onClick={() => url.set({ cause: "" })}>
            One cause <X aria-hidden />
          </Button>
        )}
        <span className="grow" />
        {filter.agentId && <JudgeTheRest agentId={filter.agentId} />}
        <LinkButton icon={ChartLine} to={trends}>
          See trends
        </LinkButton>
      </div>
      <Card flush>
        <Loaded query={query} what="the conversations">
          {({ conversations, nextPageToken }) =>
            conversations.length ? (
              <>
                <Table label="Production conversations" columns={columns} rows={conversations} />
                <Pager paging={paging} next={nextPageToken} />
              </>
            ) : Object.values(filter).some(Boolean) || paging.number ? (
              <Empty
                title="No conversation matches"
                action={<LinkButton to="/production">Clear the filters</LinkButton>}
              >
                Others may be hidden by the filters above.
              </Empty>
            ) : (
              <Empty title="No real conversations yet" icon={Radio}>
                Chat with an agent of the catalogue, connect it to a channel, or have your application send
                this server its OpenTelemetry spans.
              </Empty>
            )
          }
        </Loaded>
      </Card>
    </>
  );
}

function JudgeTheRest({ agentId }: { agentId: string }) {
  async function judge() {
    const { conversations, hasMore } = await change(judgeProductionConversations, { agentId });
    const count = (status: string) => conversations.filter((it) => it.status === status).length;
    const [passed, failed] = [count("passed"), count("failed")];
    const undecided = conversations.filter((it) => !["passed", "failed"].includes(it.status));
    const news = [
      passed + failed > 0 &&
        `Judged ${counted(passed + failed, "conversation")}: ${figure(passed)} passed, ${figure(failed)} failed.`,
      undecided[0] && `${counted(undecided.length, "conversation")} could not be judged.`,
      undecided[0]?.cause && sentence(inWords(readable(undecided[0].cause))),
      hasMore && "More are waiting.",
    ]
      .filter(Boolean)
      .join(" ");
    if (undecided.length) throw new Error(news);
    toast(news);
  }
  return (
    <FormDialog
      label="Judge the unjudged"
      submit="Judge"
      button={{ icon: Gavel }}
      needs={judgeProductionConversations}
      onSubmit={judge}
    >
      <p>
        The monitor of {agentId} judges the newest 100 that have no verdict, whatever its sample and daily
        limits. That includes those on which the judge broke down before.
      </p>
    </FormDialog>
  );
}
