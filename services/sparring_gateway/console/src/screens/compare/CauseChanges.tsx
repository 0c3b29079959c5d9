import { checkInWords, figure, label } from "@/format";
import type { CauseChange } from "@/gen/sparring/v1/cause_pb";
import type { Comparison } from "@/gen/sparring/v1/comparison_pb";
import { Badge, Card, type Column, Table, type Tone } from "@/ui";
import { ExampleLink } from "../runs/ExampleLink";

const TONES: Record<string, Tone> = {
  new: "bad",
  grew: "bad",
  unchanged: "neutral",
  shrank: "good",
  gone: "good",
};
const OF_A_STATUS = 5;

export function CauseChanges({ comparison: { causes, baseline, candidate } }: { comparison: Comparison }) {
  if (!causes.length) return null;
  const shown = Object.keys(TONES).flatMap((status) =>
    causes.filter((it) => it.status === status).slice(0, OF_A_STATUS),
  );
  const columns: Column<CauseChange>[] = [
    {
      header: "Change",
      width: "1%",
      cell: (it) => <Badge tone={TONES[it.status]}>{label(it.status)}</Badge>,
    },
    { header: "Cause", cell: (it) => <span className="clamp">{checkInWords(it.cause?.title ?? "")}</span> },
    {
      header: "Example",
      optional: true,
      cell: ({ cause, candidateCount }) =>
        cause?.examples[0] && (
          <ExampleLink
            runId={(candidateCount ? candidate : baseline)?.id ?? ""}
            example={cause.examples[0]}
          />
        ),
    },
    { header: "Before", numeric: true, width: "1%", cell: (it) => figure(it.baselineCount) },
    { header: "After", numeric: true, width: "1%", cell: (it) => figure(it.candidateCount) },
  ];
  const more = causes.length - shown.length;
  return (
    <Card title="Causes" hint={more ? `${figure(more)} lesser causes are left out.` : undefined} flush>
      <Table label="Causes" columns={columns} rows={shown} rowKey={(it) => it.cause?.id ?? ""} />
    </Card>
  );
}
