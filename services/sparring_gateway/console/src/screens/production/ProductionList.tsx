import { ChartLine, Gavel, Radio } from "lucide-react";
import { useLocation } from "react-router";
import { change, inWords, keepPreviousData, messageInWords } from "@/api";
import { useAgentsQuery } from "@/choices";
import { capitalised, counted, figure, joined, readable } from "@/format";
import { type ProductionConversation, ProductionService } from "@/gen";
import {
  Card,
  type Column,
  Empty,
  FilterChip,
  FormDialog,
  LinkButton,
  optionalFigure,
  optionsFrom,
  optionsNamed,
  QueryTable,
  RowLink,
  SegmentFilter,
  SelectFilter,
  StatusBadge,
  Time,
  toast,
  useListing,
} from "@/ui";
import { useUrlState } from "@/url";
import { AgentFilter, SOURCES, trendsPath } from "./ProductionPage";

const { listProductionConversations, judgeProductionConversations } = ProductionService.method;
const LIVE_MS = 5000;
const ORDERS = optionsFrom({ "": "Failed first", newest: "Newest first" });
const STATUSES = optionsNamed("failed", "error", "passed", "judging", "unjudged");
const SOURCE_OPTIONS = optionsFrom({ "": "Any source", ...SOURCES });

export function useAgentName() {
  const agents = useAgentsQuery().data;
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
  const listing = useListing(
    listProductionConversations,
    { ...filter, failedFirst: !url.get("order"), pageSize: 30 },
    { placeholderData: keepPreviousData, refetchInterval: LIVE_MS },
  );
  const columns: Column<ProductionConversation>[] = [
    {
      header: "Conversation",
      cell: (it) => (
        <RowLink
          to={`/production/${it.id}${search}`}
          name={it.isErased ? "Erased" : readable(it.opening) || "The user said nothing"}
          about={capitalised(it.status === "error" ? inWords(it.cause) : it.cause)}
        />
      ),
    },
    { header: "Status", cell: (it) => <StatusBadge status={it.status} /> },
    {
      header: "Agent",
      optional: true,
      cell: (it) => <div className="nowrap">{agentName(it)}</div>,
      note: (it) => SOURCES[it.source] ?? it.source,
    },
    optionalFigure("Score", (it) => figure(it.overallScore)),
    optionalFigure("Turns", (it) => figure(it.turnCount)),
    optionalFigure("Started", (it) => <Time time={it.startedAt} />),
  ];
  return (
    <>
      <div className="row">
        <SegmentFilter name="order" label="Order" options={ORDERS} />
        <AgentFilter none="All agents" />
        <SelectFilter name="status" label="Status" none="Any status" options={STATUSES} />
        <SelectFilter name="source" label="Source" options={SOURCE_OPTIONS} />
        {agentId && <FilterChip name="cause" label="One cause" />}
        <span className="grow" />
        {filter.agentId && <JudgeTheRest agentId={filter.agentId} />}
        <LinkButton icon={ChartLine} to={trendsPath(agentId)}>
          See trends
        </LinkButton>
      </div>
      <Card flush>
        <QueryTable
          label="Production conversations"
          {...{ columns, filter, ...listing }}
          rows="conversations"
          what="the conversations"
          noun="conversation"
        >
          <Empty title="No real conversations yet" icon={Radio}>
            Chat with an agent of the catalogue, connect it to a channel, or have your application send this
            server its OpenTelemetry spans.
          </Empty>
        </QueryTable>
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
    const news = joined(
      [
        passed + failed > 0 &&
          `Judged ${counted(passed + failed, "conversation")}: ${figure(passed)} passed, ${figure(failed)} failed.`,
        undecided[0] && `${counted(undecided.length, "conversation")} could not be judged.`,
        undecided[0]?.cause && messageInWords(undecided[0].cause),
        hasMore && "More are waiting.",
      ],
      " ",
    );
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
