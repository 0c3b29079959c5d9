import type { ReactNode } from "react";
import { Link } from "react-router";
import { ABSENT, counted, figure, readable } from "@/format";
import type { Run } from "@/gen";
import { toneOf } from "@/ui";
import { runPath, useUrlState, withQuery } from "@/url";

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
  const rowsOf = (head: string, cells: (run: Run) => ReactNode) =>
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
  const scoresOf = (domain: string) => (run: Run) => (
    <>
      {levels.map((level) => (
        <td key={level} className="benchmarks-level">
          <Cell run={run} domain={domain} level={level} />
        </td>
      ))}
      <td className="numeric">
        {score(summaryOf(run)?.domains.find((it) => it.domain === domain)?.averageScore)}
      </td>
    </>
  );
  function overall(run: Run) {
    const { errorTests, overallScore } = summaryOf(run) ?? {};
    return (
      <td colSpan={levels.length + 1} className="numeric">
        {!!errorTests && <span className="toned unsure">Without {counted(errorTests, "error")}: </span>}
        <strong>{score(overallScore)}</strong>
      </td>
    );
  }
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
          <tbody key={domain}>{rowsOf(domain, scoresOf(domain))}</tbody>
        ))}
        <tbody>{rowsOf("Overall", overall)}</tbody>
      </table>
    </div>
  );
}

function Cell({ run, domain, level }: { run: Run; domain: string; level: number }) {
  const tags = [domain, `level_${level}`];
  const isChosen = useUrlState().all("tag").join() === tags.join();
  const cell = summaryOf(run)?.levels.find((it) => it.domain === domain && it.level === level);
  if (!cell)
    return (
      <span className="muted" title="No tests">
        {ABSENT}
      </span>
    );
  const { status, averageScore, passedTests, totalTests, errorTests } = cell;
  const rest = averageScore === undefined ? "no score" : `the rest ${score(averageScore)}`;
  const passed =
    status === "incomplete" ? "incomplete" : `${figure(passedTests)} of ${figure(totalTests)} passed`;
  const [headline, detail] = errorTests
    ? [counted(errorTests, "error"), rest]
    : [score(averageScore), passed];
  return (
    <Link
      className={`benchmarks-cell ${toneOf(status)}`}
      to={isChosen ? runPath(run.id) : `${withQuery(runPath(run.id), { tag: tags })}#conversations`}
      preventScrollReset
      aria-current={isChosen || undefined}
      aria-label={`${domain}, level ${level}: ${headline}, ${detail}`}
    >
      <strong>{headline}</strong> <span className="small">{detail}</span>
    </Link>
  );
}
