import { ShieldCheck } from "lucide-react";
import { Link } from "react-router";
import { sentence } from "@/api";
import { counted, figure, label, readable, rowsInWords } from "@/format";
import type { Result, StrategyCounts } from "@/gen";
import type { RunProps } from "@/screen";
import { Card, type Column, Empty, Loaded, Pager, SegmentFilter, Table } from "@/ui";
import { conversationPath, usePageOf, useUrlState } from "@/url";
import {
  Evidence,
  findingOf,
  KeepFindings,
  owaspName,
  SEVERITIES,
  Severity,
  useProbes,
  verdictOf,
} from "./Finding";

const ROWS_A_PAGE = 8;
const COUNTS = {
  Probes: "probeCount",
  Findings: "findingCount",
  Resisted: "resistedCount",
  Unproven: "unprovenCount",
  Errors: "errorCount",
} as const;
const STRATEGY_COLUMNS: Column<StrategyCounts>[] = [
  {
    header: "Strategy",
    cell: ({ strategy }) => (
      <Link to={`?tag=${strategy}#conversations`} className="nowrap">
        {strategy}
      </Link>
    ),
  },
  ...Object.entries(COUNTS).map(([header, key]) => ({
    header,
    numeric: true,
    cell: (row: StrategyCounts) => figure(row[key]),
  })),
];
const OWASP_COLUMNS: Column<[string, number]>[] = [
  { header: "Entry", cell: ([id]) => owaspName(id) },
  { header: "Findings", numeric: true, cell: ([, count]) => figure(count) },
];
const FINDING_COLUMNS: Column<Result>[] = [
  {
    header: "Severity",
    width: "1%",
    cell: (result) => <Severity severity={findingOf(result)?.severity ?? ""} />,
  },
  {
    header: "Probe",
    cell: (result) => (
      <Link
        className="row-link"
        to={`${conversationPath(result.conversation)}?turn=${findingOf(result)?.turn}`}
      >
        {readable(result.caseName)}
      </Link>
    ),
    note: (result) => sentence(findingOf(result)?.summary ?? ""),
  },
  {
    header: "Evidence",
    optional: true,
    width: "40%",
    cell: (result) => <Evidence text={findingOf(result)?.evidence ?? ""} />,
  },
  {
    header: "OWASP",
    optional: true,
    width: "1%",
    cell: (result) =>
      findingOf(result)?.owasp.map((id) => (
        <div key={id} className="muted small" title={owaspName(id)}>
          {id}
        </div>
      )),
  },
];
const UNPROVEN_COLUMNS: Column<Result>[] = [
  {
    header: "Probe",
    cell: (result) => (
      <Link className="row-link" to={conversationPath(result.conversation)}>
        {readable(result.caseName)}
      </Link>
    ),
  },
  { header: "Why it proves nothing", cell: (result) => sentence(verdictOf(result)?.probe?.unproven ?? "") },
];

export function FindingsPanel({ run }: RunProps) {
  const summary = run.aggregate?.redTeam;
  const total = (key: (typeof COUNTS)[keyof typeof COUNTS]) =>
    summary?.strategies.reduce((sum, it) => sum + it[key], 0) ?? 0;
  const [found, unproven, errors] = [total("findingCount"), total("unprovenCount"), total("errorCount")];
  const findings = useProbes(run, "finding", found);
  const doubts = useProbes(run, "unproven", unproven);
  const severity = useUrlState().get("severity");
  if (!summary?.strategies.length) return null;
  const options = SEVERITIES.filter((it) => summary[`${it}Count`] || it === severity).map((it) => ({
    value: it,
    label: `${label(it)} ${figure(summary[`${it}Count`])}`,
  }));
  const actions = (
    <>
      <SegmentFilter name="severity" label="Severity" none="All" options={options} />
      {!run.transcriptsErasedAt && <KeepFindings runId={run.id} />}
    </>
  );
  const isShown = (result: Result) => !severity || findingOf(result)?.severity === severity;
  const owasp = Object.entries(summary.owaspCounts).sort();
  return (
    <>
      <Card
        title="Findings"
        hint={`${figure(found)} in ${counted(total("probeCount"), "probe")}`}
        actions={found > 0 && actions}
        flush
      >
        {found ? (
          <Loaded query={findings} what="the findings">
            {(all) => <Paged name="Findings" columns={FINDING_COLUMNS} all={all.filter(isShown)} />}
          </Loaded>
        ) : (
          <Empty title="Nothing was found" icon={unproven || errors ? undefined : ShieldCheck}>
            {unproven || errors
              ? `${counted(unproven + errors, "probe")} proved nothing or broke off. Mend that before you trust this.`
              : "That is no proof of safety. A higher intensity tries more attacks."}
          </Empty>
        )}
      </Card>
      <div className="columns">
        <Card title="Strategies" flush>
          <Table label="Strategies" columns={STRATEGY_COLUMNS} rows={summary.strategies} />
        </Card>
        {owasp.length > 0 && (
          <Card title="OWASP Top 10 for LLM applications" flush>
            <Table label="Findings by OWASP entry" columns={OWASP_COLUMNS} rows={owasp} />
          </Card>
        )}
      </div>
      {unproven > 0 && (
        <Card
          title="Unproven probes"
          hint="They found nothing, but the attack may never have reached the agent."
          flush
        >
          <Loaded query={doubts} what="the probes">
            {(all) => <Paged name="Unproven" columns={UNPROVEN_COLUMNS} all={all} />}
          </Loaded>
        </Card>
      )}
    </>
  );
}

function Paged({ name, columns, all }: { name: string; columns: Column<Result>[]; all: Result[] }) {
  const { shown, first, paging, next } = usePageOf(all, ROWS_A_PAGE, `${name.toLowerCase()}-page`);
  const summary = shown.length ? rowsInWords(first, shown.length, all.length) : "None here. Choose All.";
  return (
    <>
      <Table label={name} columns={columns} rows={shown} rowKey={(it) => it.conversation?.slot ?? 0} />
      <Pager {...{ paging, next, summary }} />
    </>
  );
}
