import { ClipboardCheck } from "lucide-react";
import { Navigate, useParams } from "react-router";
import { change, useQuery } from "@/api";
import { caseLabel, counted, joined, shortId } from "@/format";
import { ResultService, ReviewService, RunService } from "@/gen";
import { ActionButton, Empty, Page, PendingPage, Slot, StatusBadge, Warnings } from "@/ui";
import { conversationPath, RUNS_TRAIL, runPath } from "@/url";
import { isBattle, statusIn } from "../runs/status";
import { CaseCard, Repetitions } from "./CaseCard";
import { Chat } from "./Chat";
import { ForkHere, ForkOrigin } from "./Fork";
import { KeepAsCase } from "./KeepAsCase";
import { Neighbours, useListSearch } from "./Neighbours";
import { canReplay } from "./replay";
import { ShownCauses } from "./ShownCauses";
import { VerdictCards } from "./VerdictCards";

const { sendToReview } = ReviewService.method;
const JUDGING_MS = 1000;
const ENDINGS: Record<string, string> = {
  max_turns: "reached its last round",
  user_stopped: "ended by the user",
  script_ended: "ran to the end of its script",
  agent_ended: "ended by the agent",
  error: "broke off",
};

export function ConversationPage() {
  const { runId = "", conversationId = "" } = useParams();
  const runQuery = useQuery(RunService.method.getRun, { runId });
  const query = useQuery(
    ResultService.method.getResult,
    { runId, conversationId },
    { refetchInterval: ({ state }) => state.data?.result?.status === "pending" && JUDGING_MS },
  );
  const run = runQuery.data;
  const trail = [...RUNS_TRAIL, { label: run?.name || shortId(runId), to: runPath(runId) + useListSearch() }];
  const { result, case: testCase, reasons = [], causes = [] } = query.data ?? {};
  if (!run || !result || !testCase)
    return <PendingPage title="Conversation" trail={trail} query={run ? query : runQuery} />;

  // One that was run again has a new id.
  if (result.conversation?.conversationId !== conversationId)
    return <Navigate replace to={conversationPath(result.conversation)} />;
  const props = { run, result, testCase };
  const byline = [
    `Repetition ${result.conversation?.repetition}`,
    counted(result.transcript.length, "turn"),
    ENDINGS[result.stopReason],
  ];
  // A battle's panel shows its bouts side by side, where one chat would run them together.
  const hasChat = !isBattle(run) || !result.transcript.length;
  const hasRulings = isBattle(run) && result.outcome.case === "verdict";
  const actions = (
    <>
      <Slot name="conversationActions" props={props} />
      {result.outcome.case === "verdict" && !isBattle(run) && (
        <ActionButton
          icon={ClipboardCheck}
          needs={sendToReview}
          action={() => change(sendToReview, { conversationId })}
          done="Sent to review."
        >
          Send to review
        </ActionButton>
      )}
      {!run.transcriptsErasedAt && <KeepAsCase {...props} />}
      <Neighbours runId={run.id} conversationId={conversationId} />
    </>
  );
  return (
    <Page
      title={caseLabel(result.caseName)}
      trail={trail}
      badges={<StatusBadge status={statusIn(run, result.status)} />}
      subtitle={joined(byline)}
      actions={actions}
    >
      <Warnings warnings={result.warnings} />
      <ForkOrigin run={run} />
      <Slot name="conversationPanels" props={props} />
      <div className={hasChat ? "split" : undefined} key={conversationId}>
        <section
          className={hasChat ? "stack conversation-aside" : "stack"}
          aria-label="Judgement"
          tabIndex={hasChat ? 0 : undefined}
        >
          {!hasRulings && <VerdictCards result={result} reasons={reasons} />}
          <ShownCauses runId={run.id} causes={causes} />
          <Slot name="conversationAsides" props={props} />
          <Repetitions {...props} />
          <CaseCard testCase={testCase} />
        </section>
        {hasChat && (
          <Chat
            turns={result.transcript}
            blamed={reasons.flatMap((reason) => reason.turns)}
            action={(turn) => canReplay(props) && <ForkHere {...props} turn={turn} />}
          >
            <Empty title="Nothing was said">
              {run.transcriptsErasedAt
                ? "This run’s transcripts have been erased."
                : result.status === "error"
                  ? "It broke off before the first turn. The error says why."
                  : "Only its score was recorded. Import the messages too, to read them here."}
            </Empty>
          </Chat>
        )}
      </div>
    </Page>
  );
}
