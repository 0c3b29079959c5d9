import { CircleAlert, CircleCheck, Info, TriangleAlert } from "lucide-react";
import type { ReactNode } from "react";
import { inWords } from "@/api";
import { capitalised, counted, label, readable } from "@/format";

export type Tone = "good" | "bad" | "unsure" | "info" | "neutral";

const STATUSES: [Tone, string[]][] = [
  ["good", ["passed", "better", "improvement", "approved", "active", "delivered"]],
  ["bad", ["failed", "worse", "regression"]],
  ["unsure", ["error", "inconclusive", "untrustworthy", "unproven", "interrupted", "overridden"]],
  ["info", ["running", "pending"]],
];

export const toneOf = (status: string) => STATUSES.find(([, all]) => all.includes(status))?.[0] ?? "neutral";

export function Badge({ tone = "neutral", children }: { tone?: Tone; children: ReactNode }) {
  return <span className={`badge ${tone}`}>{children}</span>;
}

export const StatusBadge = ({ status }: { status: string }) => (
  <Badge tone={toneOf(status)}>{label(status)}</Badge>
);

const ICONS = { good: CircleCheck, bad: CircleAlert, unsure: TriangleAlert, info: Info, neutral: Info };

interface NoticeProps {
  tone?: Tone;
  title?: ReactNode;
  action?: ReactNode;
  role?: "alert" | "status";
  children?: ReactNode;
}

export function Notice({ tone = "info", title, action, role, children }: NoticeProps) {
  const Icon = ICONS[tone];
  return (
    <div className={`notice ${tone}`} role={role}>
      <Icon aria-hidden />
      <div className="grow">
        {title && <strong>{title}</strong>}
        {children && <div>{children}</div>}
      </div>
      {action}
    </div>
  );
}

const MOST_WARNINGS = 3;

export function Warnings({ warnings }: { warnings: readonly string[] }) {
  const lines = [...new Set(warnings)].map((text) => (
    <p key={text}>{readable(capitalised(inWords(text)))}</p>
  ));
  if (!lines.length) return null;
  return (
    <Notice tone="unsure">
      {lines.slice(0, MOST_WARNINGS)}
      {lines.length > MOST_WARNINGS && (
        <details>
          <summary>{counted(lines.length - MOST_WARNINGS, "more warning")}</summary>
          {lines.slice(MOST_WARNINGS)}
        </details>
      )}
    </Notice>
  );
}
