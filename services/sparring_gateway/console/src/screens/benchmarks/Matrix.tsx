import { Link } from "react-router";
import { ABSENT, counted, figure, readable } from "@/format";
import type { LevelScore } from "@/gen/sparring/v1/benchmark_pb";
import type { Run } from "@/gen/sparring/v1/run_pb";
import { toneOf } from "@/ui";
import { runPath, useUrlState } from "@/url";

export interface Entrant {
  run: Run;
  name: string;
}

export const score = (value: number | undefined) => value?.toFixed(2) ?? ABSENT;

const summaryOf = (run: Run) => run.aggregate?.benchmark;

/** Domains by levels, with a row for each entrant within each domain. */
export function Matrix({ entrants }: { entrants: Entrant[] }) {
  const all = entrants.flatMap(({ run }) => summaryOf(run)?.levels ?? []);
  const domains = [...new Set(all.map((it) => it.domain))];
  const levels = [...new Set(all.map((it) => it.level))].sort();
  const isSeveral = entrants.length > 1;
  const rowsOf = (head: string, cells: (run: Run) => React.ReactNode) =>
    entrants.map(({ run, name }, place) => (
      <tr key={run.id}>
        {place === 0 && (
          <th scope="rowgroup" rowSpan={entrants.length}>
            {readable(head)}
          </th>
        )}
        {isSeveral && <th scope="row">{name}</th>}
        {cells(run)}
      </tr>
    ));
  return (
    <div className="table-scroll" tabIndex={0}>
      <table className="benchmarks-matrix" aria-label="Scores by domain and level">
        <thead>
          <tr>
            <th scope="col">Domain</th>
            {isSeveral && <th scope="col">Model</th>}
            {levels.map((level) => (
              <th key={level} scope="col" className="benchmarks-level">
                Level {level}
              </th>
            ))}
            <th scope="col" className="numeric">
              Mean
            </th>
          </tr>
        </thead>
        {domains.map((domain) => (
          <tbody key={domain}>
            {rowsOf(domain, (run) => (
              <>
                {levels.map((level) => {
                  const cell = summaryOf(run)?.levels.find(
                    (it) => it.domain === domain && it.level === level,
                  );
                  return (
                    <td key={level} className="benchmarks-level">
                      {cell ? (
                        <Cell runId={run.id} cell={cell} />
                      ) : (
                        <span className="muted" title="No tests">
                          {ABSENT}
                        </span>
                      )}
                    </td>
                  );
                })}
                <td className="numeric">
                  {score(summaryOf(run)?.domains.find((it) => it.domain === domain)?.averageScore)}
                </td>
              </>
            ))}
          </tbody>
        ))}
        <tbody>
          {rowsOf("Overall", (run) => (
            <td colSpan={levels.length + 1} className="numeric">
              {!!summaryOf(run)?.errorTests && (
                <span className="toned unsure">
                  Without {counted(summaryOf(run)?.errorTests ?? 0, "error")}:{" "}
                </span>
              )}
              <strong>{score(summaryOf(run)?.overallScore)}</strong>
            </td>
          ))}
        </tbody>
      </table>
    </div>
  );
}

function Cell({ runId, cell }: { runId: string; cell: LevelScore }) {
  const { domain, level, status, averageScore, passedTests, totalTests, errorTests } = cell;
  const tags = [domain, `level_${level}`];
  const isChosen = useUrlState().all("tag").join() === tags.join();
  const search = new URLSearchParams(isChosen ? [] : tags.map((tag) => ["tag", tag]));
  const rest = averageScore === undefined ? "no score" : `the rest ${score(averageScore)}`;
  const [headline, detail] = errorTests
    ? [counted(errorTests, "error"), rest]
    : [
        score(averageScore),
        status === "incomplete" ? "incomplete" : `${figure(passedTests)} of ${figure(totalTests)} passed`,
      ];
  return (
    <Link
      className={`benchmarks-cell ${toneOf(status)}`}
      to={`${runPath(runId)}?${search}${isChosen ? "" : "#conversations"}`}
      preventScrollReset
      aria-current={isChosen || undefined}
      aria-label={`${domain}, level ${level}: ${headline}, ${detail}`}
    >
      <strong>{headline}</strong> <span className="small">{detail}</span>
    </Link>
  );
}
