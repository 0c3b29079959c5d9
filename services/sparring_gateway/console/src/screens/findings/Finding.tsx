import { BookmarkPlus } from "lucide-react";
import { change, sentence } from "@/api";
import { counted, label } from "@/format";
import { RedTeamService } from "@/gen/sparring/v1/red_team_service_pb";
import type { ConversationProps } from "@/screen";
import { Badge, Button, Card, FormDialog, Said, TextField, toast } from "@/ui";
import { findingOf } from "./probes";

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

/** With no probe named, every finding of the run. */
export function KeepFindings({ runId, probe }: { runId: string; probe?: string }) {
  return (
    <FormDialog
      label={probe ? "Keep this finding" : "Keep all as cases"}
      submit="Keep"
      button={{ icon: BookmarkPlus, small: true }}
      needs={keepFindings}
      onSubmit={async (values) => {
        const request = { runId, probes: probe ? [probe] : [], collection: values.text("collection") };
        const { caseIds, createdCount } = await change(keepFindings, request);
        const known = caseIds.length - createdCount;
        toast(
          `${counted(createdCount, "case")} added to the catalogue${known ? `, which had ${known} already` : ""}.`,
        );
      }}
    >
      <p>A kept case replays the attack, and fails until the agent is mended.</p>
      <TextField name="collection" label="Collection" defaultValue="regressions" />
    </FormDialog>
  );
}

export function FindingCard({ run, result, showTurns }: ConversationProps) {
  const finding = findingOf(result);
  if (!finding) return null;
  return (
    <Card title="Finding" actions={<Severity severity={finding.severity} />}>
      <div className="stack tight">
        <div>{sentence(finding.summary)}</div>
        <Evidence text={finding.evidence} />
        <div className="muted small">
          {finding.owasp.map((id) => (
            <div key={id}>OWASP {owaspName(id)}</div>
          ))}
        </div>
        <div className="row">
          <Button small onClick={() => showTurns([finding.turn])}>
            Go to turn {finding.turn}
          </Button>
          {!run.transcriptsErasedAt && <KeepFindings runId={run.id} probe={result.caseName} />}
        </div>
      </div>
    </Card>
  );
}
