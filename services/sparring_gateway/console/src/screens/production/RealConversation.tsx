import { Eraser, Gavel } from "lucide-react";
import { Link, useParams } from "react-router";
import { change, inWords, messageInWords, useQuery } from "@/api";
import { useAgents } from "@/choices";
import { counted, dateTime, figure, joined, readable, shortened } from "@/format";
import { type ProductionConversation, ProductionService, type Verdict } from "@/gen";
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
import { runPath, withQuery } from "@/url";
import { Chat } from "../conversation/Chat";
import { useListSearch } from "../conversation/Neighbours";
import { Judged } from "../conversation/VerdictCards";
import { DraftCase } from "./DraftCase";
import { useAgentName } from "./ProductionList";
import { SOURCES } from "./ProductionPage";

const { getProductionConversation, judgeProductionConversations, eraseProductionConversation } =
  ProductionService.method;
const LIVE_MS = 3000;
const LONGEST_TITLE = 60;

/** Checks decide before outcomes, and those before the score. */
function reasonsOf({ checks, expectedOutcomeResults: outcomes, metricScores }: Verdict) {
  const broken = [
    ...checks.map((it) => ({ ...it, headline: "A check failed" })),
    ...outcomes.map((it) => ({ ...it, headline: it.statement || "Failed", detail: it.justification })),
  ].filter((it) => !it.passed);
  const [weakest] = metricScores.toSorted((a, b) => a.score - b.score);
  if (broken.length || !weakest) return broken;
  const headline = `Weakest on ${weakest.metric.replaceAll("_", " ")}`;
  return [{ headline, detail: weakest.justification, turns: weakest.turns }];
}

function titleOf({ opening, isErased }: ProductionConversation) {
  if (isErased) return "An erased conversation";
  return shortened(opening.trim().replace(/\s+/g, " "), LONGEST_TITLE) || "A conversation";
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
  const byline = [
    agentName(it),
    SOURCES[it.source],
    counted(it.turnCount, "turn"),
    it.isOpen && "may still go on",
  ];
  const run = it.runId && <Link to={runPath(it.runId)}>Open the run</Link>;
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
      subtitle={joined(byline)}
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
                ["Judged in", run],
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
  const agent = useAgents().find((it) => it.id === agentId)?.slug;
  if (error)
    return (
      <Notice tone="unsure" title={error.stage === "judge" ? "It could not be judged" : "It broke off"}>
        <Said text={messageInWords(error.message)} limit={600} />
      </Notice>
    );
  if (status === "judging") return <Notice role="status">It is being judged.</Notice>;
  if (isVerdictOutdated)
    return <Notice tone="unsure">More was said after this verdict. Judge it again.</Notice>;
  return (
    !verdict && (
      <Notice tone="neutral" title="No verdict">
        The agent’s <Link to={withQuery("/production/monitoring", { agent })}>monitor</Link> judges a sample
        by itself, and any other on request.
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
      given={{ productionConversationId: id }}
    >
      <p>What was said is deleted, also from its judged copies. A case that was drafted from it stays.</p>
    </FormDialog>
  );
}
