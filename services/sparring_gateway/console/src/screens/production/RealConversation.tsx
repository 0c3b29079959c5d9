import { Eraser, Gavel } from "lucide-react";
import { Link, useParams } from "react-router";
import { change, inWords, sentence, useQuery } from "@/api";
import { counted, dateTime, figure, readable } from "@/format";
import type { Verdict } from "@/gen/sparring/v1/conversation_pb";
import { type ProductionConversation, ProductionService } from "@/gen/sparring/v1/production_service_pb";
import {
  ActionButton,
  Card,
  Empty,
  Facts,
  FormDialog,
  Notice,
  Page,
  PendingPage,
  Said,
  StatusBadge,
  Warnings,
} from "@/ui";
import { runPath } from "@/url";
import { useAgentsQuery } from "../catalogue/kit/choices";
import { Chat } from "../conversation/Chat";
import { useListSearch } from "../conversation/Neighbours";
import { Judged } from "../conversation/VerdictCards";
import { DraftCase } from "./DraftCase";
import { useAgentName } from "./ProductionList";
import { forAgent, SOURCES } from "./ProductionPage";

const { getProductionConversation, judgeProductionConversations, eraseProductionConversation } =
  ProductionService.method;
const LIVE_MS = 3000;
const LONGEST_TITLE = 60;

/** Checks decide before outcomes, and those before the score. */
function reasonsOf({ checks, expectedOutcomeResults, metricScores }: Verdict) {
  const broken = [
    ...checks.map((it) => ({ ...it, headline: "A check failed" })),
    ...expectedOutcomeResults.map((it) => ({
      ...it,
      headline: it.statement || "Failed",
      detail: it.justification,
    })),
  ].filter((it) => !it.passed);
  const weakest = metricScores.toSorted((a, b) => a.score - b.score).slice(0, 1);
  return broken.length
    ? broken
    : weakest.map((it) => ({
        ...it,
        headline: `Weakest on ${it.metric.replaceAll("_", " ")}`,
        detail: it.justification,
      }));
}

function titleOf({ opening, isErased }: ProductionConversation) {
  const letters = [...opening.trim().replace(/\s+/g, " ")];
  if (isErased || !letters.length) return isErased ? "An erased conversation" : "A conversation";
  return letters.slice(0, LONGEST_TITLE).join("") + (letters.length > LONGEST_TITLE ? "…" : "");
}

export function RealConversation() {
  const { productionConversationId = "" } = useParams();
  const agentName = useAgentName();
  const query = useQuery(
    getProductionConversation,
    { productionConversationId },
    { refetchInterval: ({ state: { data } }) => (data?.isOpen || data?.status === "judging") && LIVE_MS },
  );
  const trail = [{ label: "Production", to: `/production${useListSearch()}` }];
  const it = query.data;
  if (!it) return <PendingPage title="Conversation" trail={trail} query={query} />;
  const { id, verdict, transcript } = it;
  const reasons = it.status === "failed" && verdict ? reasonsOf(verdict) : [];
  const actions = !it.isErased && (
    <>
      {it.source !== "chat" && <Erase id={id} />}
      <ActionButton
        icon={Gavel}
        needs={judgeProductionConversations}
        action={() => change(judgeProductionConversations, { productionConversationIds: [id] })}
      >
        {verdict ? "Judge again" : "Judge now"}
      </ActionButton>
      <DraftCase id={id} />
    </>
  );
  return (
    <Page
      title={titleOf(it)}
      trail={trail}
      badges={<StatusBadge status={it.status} />}
      subtitle={[
        agentName(it),
        SOURCES[it.source],
        counted(it.turnCount, "turn"),
        it.isOpen && "may still go on",
      ]
        .filter(Boolean)
        .join(" · ")}
      actions={actions}
    >
      {!it.isErased && <Warnings warnings={it.warnings.map(inWords)} />}
      <div className="split">
        <section className="stack conversation-aside" aria-label="Judgement" tabIndex={0}>
          <Standing conversation={it} />
          {verdict && <Judged {...{ verdict, reasons, transcript }} />}
          <Card title="About it">
            <Facts
              items={[
                ["Started", dateTime(it.startedAt)],
                ["User", readable(it.user)],
                ["Id in your application", readable(it.externalId)],
                ["Tokens", !!it.usage?.totalTokens && figure(it.usage.totalTokens)],
                [
                  "Judged in",
                  it.runId && (
                    <Link key="run" to={runPath(it.runId)}>
                      Open the run
                    </Link>
                  ),
                ],
              ]}
            />
          </Card>
        </section>
        <Chat turns={transcript} blamed={reasons.flatMap((it) => it.turns)}>
          <Empty title="There is nothing to read">
            {it.isErased
              ? "What was said has been erased."
              : "Its spans hold no messages. Turn on the capture of content in your instrumentation."}
          </Empty>
        </Chat>
      </div>
    </Page>
  );
}

function Standing({ conversation }: { conversation: ProductionConversation }) {
  const { error, status, verdict, isVerdictOutdated, agentId } = conversation;
  const agent = useAgentsQuery().data?.agents.find((it) => it.id === agentId)?.slug;
  if (error)
    return (
      <Notice tone="unsure" title={error.stage === "judge" ? "It could not be judged" : "It broke off"}>
        <Said text={sentence(inWords(error.message))} limit={600} />
      </Notice>
    );
  if (status === "judging") return <Notice role="status">It is being judged.</Notice>;
  if (isVerdictOutdated)
    return <Notice tone="unsure">More was said after this verdict. Judge it again.</Notice>;
  return (
    !verdict && (
      <Notice tone="neutral" title="No verdict">
        The agent’s <Link to={forAgent("/production/monitoring", agent)}>monitor</Link> judges a sample by
        itself, and any other on request.
      </Notice>
    )
  );
}

function Erase({ id }: { id: string }) {
  return (
    <FormDialog
      label="Erase"
      title="Erase this conversation?"
      submit="Erase for good"
      danger
      button={{ icon: Eraser }}
      needs={eraseProductionConversation}
      onSubmit={() => change(eraseProductionConversation, { productionConversationId: id })}
    >
      <p>What was said is deleted, also from its judged copies. A case that was drafted from it stays.</p>
    </FormDialog>
  );
}
