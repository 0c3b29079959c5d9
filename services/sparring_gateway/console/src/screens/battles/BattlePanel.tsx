import { ABSENT, counted, dollars, duration, figure, pValue, range, SIGNIFICANT } from "@/format";
import type { Effort, HeadToHead, PositionBias, Standing } from "@/gen";
import type { RunProps } from "@/screen";
import { Card, type Column, Meter, Notice, optionalFigure, Table } from "@/ui";
import { isUnfinished } from "../runs/status";

const PAIR_COLUMNS: Column<HeadToHead>[] = [
  { header: "Agent", numeric: true, width: "15%", cell: (it) => it.agentA },
  {
    header: "Wins, ties, wins",
    width: "34%",
    cell: ({ agentA, agentB, agentAWins, agentBWins, ties }) => (
      <>
        <div className="row between">
          <strong>{figure(agentAWins)}</strong> <span className="muted small">{counted(ties, "tie")}</span>{" "}
          <strong>{figure(agentBWins)}</strong>
        </div>
        <Meter
          label={`${agentA} won ${agentAWins}, and ${agentB} won ${agentBWins}`}
          total={agentAWins + ties + agentBWins}
          parts={[
            { value: agentAWins, tone: "info" },
            { value: ties, tone: "neutral" },
            { value: agentBWins, tone: "unsure" },
          ]}
        />
      </>
    ),
  },
  { header: "Against", cell: (it) => it.agentB },
  optionalFigure("By case", (it) => `${figure(it.agentACases)} to ${figure(it.agentBCases)}`),
  { header: "p-value", numeric: true, cell: (it) => pValue(it.pValue) },
];
const EFFORT_COLUMNS: Column<Effort>[] = [
  { header: "Agent", cell: (it) => it.name },
  { header: "Tokens", numeric: true, cell: (it) => figure(it.totalTokens || undefined) },
  { header: "Mean latency", numeric: true, cell: (it) => duration(it.latencyAvgMs) },
  { header: "Cost", numeric: true, cell: (it) => dollars(it.costUsd) },
];

export function BattlePanel({ run }: RunProps) {
  const battle = run.aggregate?.battle;
  if (!battle) return null;
  const { winner, conclusion, pairs, ranking, efforts, positionBias } = battle;
  const title = isUnfinished(run) ? "So far" : winner ? `${winner} wins` : "No clear winner";
  return (
    <>
      <Notice tone={winner && !isUnfinished(run) ? "good" : "neutral"} title={title}>
        {conclusion}
      </Notice>
      {ranking.length > 0 && <Ranking ranking={ranking} />}
      <Card
        title="Head to head"
        hint="An agent wins only if the judge chooses it in both orders. A p-value below 0.05 is more than chance."
        flush
      >
        <Table label="Head to head" columns={PAIR_COLUMNS} rows={pairs} />
      </Card>
      <div className="columns">
        <Card title="What each agent spent" flush>
          <Table label="Spending" columns={EFFORT_COLUMNS} rows={efforts} />
        </Card>
        {positionBias && <Bias {...positionBias} />}
      </div>
    </>
  );
}

function Ranking({ ranking }: { ranking: Standing[] }) {
  const ends = ranking.flatMap((it) => [it.rating, ...it.interval]);
  const [least, most] = [Math.min(...ends) - 20, Math.max(...ends) + 20];
  const at = (rating: number) => (100 * (rating - least)) / (most - least);
  const columns: Column<Standing>[] = [
    { header: "Agent", cell: (it) => it.name },
    { header: "Rating", numeric: true, cell: (it) => figure(it.rating, 0) },
    {
      header: "95% interval",
      numeric: true,
      cell: (it) => range(it.interval, (end) => figure(end, 0)) || ABSENT,
    },
    {
      header: "On one scale",
      unlabelled: true,
      optional: true,
      width: "40%",
      cell: ({ rating, interval: [low = rating, high = rating] }) => (
        <span className="interval" aria-hidden>
          <span className="interval-band" style={{ left: `${at(low)}%`, width: `${at(high) - at(low)}%` }} />
          <span className="interval-point" style={{ left: `${at(rating)}%` }} />
        </span>
      ),
    },
    { header: "Wins", numeric: true, cell: (it) => figure(it.wins) },
    optionalFigure("Ties", (it) => figure(it.ties)),
    optionalFigure("Losses", (it) => figure(it.losses)),
  ];
  return (
    <Card title="Ranking" hint="The mean is 1,000, and a lead of 400 is odds of 10 to 1." flush>
      <Table label="Ranking" columns={columns} rows={ranking} />
    </Card>
  );
}

function Bias({ choseFirst, choseSecond, choseTie, disagreements, pValue: p }: PositionBias) {
  return (
    <Card title="Position bias" tight>
      <div>
        The judge chose the agent shown first {counted(choseFirst, "time")}, the second{" "}
        {counted(choseSecond, "time")} and neither {counted(choseTie, "time")}. The two orders disagreed in{" "}
        {counted(disagreements, "pairing")}.
      </div>
      {p !== undefined && (
        <div className={p < SIGNIFICANT ? "toned unsure" : "muted"}>
          {p < SIGNIFICANT
            ? "The order sways it, which hides real wins. Use more cases or a better judge"
            : "No lean to either seat is shown"}{" "}
          (p-value {pValue(p)}).
        </div>
      )}
    </Card>
  );
}
