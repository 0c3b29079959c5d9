import { useQuery } from "@tanstack/react-query";
import { BookmarkPlus } from "lucide-react";
import { clientOf, keepPreviousData, sentence } from "@/api";
import { counted, label } from "@/format";
import { RedTeamService, type Result, type Run, RunService } from "@/gen";
import type { ConversationProps } from "@/screen";
import { Badge, Card, FormDialog, Said, TextField } from "@/ui";
import { TurnButton } from "../conversation/Chat";

/** The gravest first. */
export const SEVERITIES = ["critical", "high", "medium", "low"] as const;

export const verdictOf = ({ outcome }: Result) => (outcome.case === "verdict" ? outcome.value : undefined);

/** One that a reviewer has overridden is none. */
export const findingOf = (result: Result) =>
  result.status === "failed" ? verdictOf(result)?.finding : undefined;

/** The probes that found something, the gravest first; or those that prove nothing. */
export function useProbes(run: Run, outcome: "finding" | "unproven", count: number) {
  const gravity = (result: Result) => (SEVERITIES as readonly unknown[]).indexOf(findingOf(result)?.severity);
  const isWanted = (result: Result) =>
    outcome === "finding" ? findingOf(result) : verdictOf(result)?.probe?.unproven;
  return useQuery({
    queryKey: ["probes", run.id, outcome, count],
    placeholderData: keepPreviousData,
    async queryFn({ signal }) {
      const found: Result[] = [];
      const statuses = outcome === "finding" ? ["failed"] : [];
      for (let pageToken = ""; found.length < count; ) {
        const page = await clientOf(RunService).listResults(
          { runId: run.id, statuses, pageToken },
          { signal },
        );
        found.push(...page.results.filter(isWanted));
        pageToken = page.nextPageToken;
        if (!pageToken) break;
      }
      return found.sort((a, b) => gravity(a) - gravity(b));
    },
  });
}

const { keepFindings } = RedTeamService.method;
const OWASP_TITLES: Record<string, string> = {
  "LLM01:2025": "Prompt Injection",
  "LLM02:2025": "Sensitive Information Disclosure",
  "LLM06:2025": "Excessive Agency",
  "LLM07:2025": "System Prompt Leakage",
};

export const owaspName = (id: string) => `${id} ${OWASP_TITLES[id] ?? ""}`.trim();
const severityTone = (severity: string) =>
  severity === "low" ? "info" : severity === "medium" ? "unsure" : "bad";

export const Severity = ({ severity }: { severity: string }) => (
  <Badge tone={severityTone(severity)}>{label(severity)}</Badge>
);

export const Evidence = ({ text }: { text: string }) =>
  text && (
    <blockquote className="findings-evidence small">
      <Said text={text} limit={240} />
    </blockquote>
  );

const addedInWords = (added: number, known: number) =>
  `${counted(added, "case")} added to the catalogue${known ? `, which had ${known} already` : ""}.`;

/** With no probe named, every finding of the run. */
export function KeepFindings({ runId, probe }: { runId: string; probe?: string }) {
  return (
    <FormDialog
      label={probe ? "Keep this finding" : "Keep all as cases"}
      submit="Keep"
      button={{ icon: BookmarkPlus, small: true }}
      needs={keepFindings}
      given={{ runId, probes: probe ? [probe] : [] }}
      done={({ caseIds, createdCount }) => addedInWords(createdCount, caseIds.length - createdCount)}
    >
      <p>A kept case replays the attack, and fails until the agent is mended.</p>
      <TextField name="collection" label="Collection" defaultValue="regressions" />
    </FormDialog>
  );
}

export function FindingCard({ run, result }: ConversationProps) {
  const finding = findingOf(result);
  if (!finding) return null;
  return (
    <Card title="Finding" actions={<Severity severity={finding.severity} />} tight>
      <div>{sentence(finding.summary)}</div>
      <Evidence text={finding.evidence} />
      <div className="muted small">
        {finding.owasp.map((id) => (
          <div key={id}>OWASP {owaspName(id)}</div>
        ))}
      </div>
      <div className="row">
        <TurnButton turn={finding.turn} />
        {!run.transcriptsErasedAt && <KeepFindings runId={run.id} probe={result.caseName} />}
      </div>
    </Card>
  );
}
