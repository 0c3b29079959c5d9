/** A run's failures by cause, a model's advice on them, and those that may be the test's fault. */

import { Group, Sparkles } from "lucide-react";
import { Link } from "react-router";
import { keepPreviousData, messageInWords, useQuery } from "@/api";
import { capitalised, caseLabel, checkInWords, counted, figure, readable } from "@/format";
import { type Advice, type CauseExample, ExplanationService, ResultService } from "@/gen";
import type { RunProps } from "@/screen";
import {
  Card,
  FormDialog,
  Loaded,
  Meter,
  Pager,
  StatusBadge,
  TextField,
  toast,
  toneOf,
  type Values,
} from "@/ui";
import { conversationPath, usePaging, useUrlState, withQuery } from "@/url";
import { isUnfinished } from "./status";

const CAUSES_A_PAGE = 6;

export function Causes({ run }: RunProps) {
  const url = useUrlState();
  const paging = usePaging("causes");
  const request = { runId: run.id, pageSize: CAUSES_A_PAGE, pageToken: paging.token };
  const query = useQuery(ResultService.method.listCauses, request, { placeholderData: keepPreviousData });
  const total = (run.progress?.failed ?? 0) + (run.progress?.errors ?? 0);
  const chosen = url.get("cause");
  const hasSuspects = !!run.progress?.failed && !isUnfinished(run) && !run.shrinkId;
  return (
    <>
      <Card
        title="Failures by cause"
        hint="Choose a cause to list its conversations. One may have several."
        actions={
          !isUnfinished(run) &&
          !run.transcriptsErasedAt && <CauseActions run={run} groupedBy={query.data?.groupedBy} />
        }
        flush
      >
        <Loaded query={query} what="the causes">
          {({ causes, nextPageToken, totalSize, adviceCost }) => (
            <>
              <ul className="runs-causes divided">
                {causes.map(({ id, status, title, count, evidence, cause }) => (
                  <li key={id}>
                    <button
                      type="button"
                      aria-pressed={id === chosen}
                      onClick={() => url.set({ cause: id === chosen ? "" : id, status: "" })}
                    >
                      <StatusBadge status={status} />
                      <span className="grow">
                        <strong className="clamp">{checkInWords(title)}</strong>
                        <span className="muted small clamp">{capitalised(evidence)}</span>
                      </span>
                      <span className="runs-share wide-only">
                        <Meter
                          label={`of ${figure(total)}`}
                          total={Math.max(total, count)}
                          parts={[{ value: count, tone: toneOf(status) }]}
                        />
                      </span>
                      <span className="numeric">{figure(count)}</span>
                    </button>
                    {cause?.examples.slice(0, id === chosen ? undefined : 1).map((example) => (
                      <p key={example.conversationId} className="runs-example muted small clamp">
                        Example: <ExampleLink runId={run.id} example={example} cause={id} />
                        {example.detail && `: ${readable(example.detail)}`}
                      </p>
                    ))}
                    {cause?.advice && <ModelAdvice runId={run.id} advice={cause.advice} />}
                  </li>
                ))}
              </ul>
              {adviceCost && <p className="pager muted small">The advice has taken {adviceCost}.</p>}
              <Pager
                paging={paging}
                next={nextPageToken}
                summary={totalSize > CAUSES_A_PAGE ? counted(totalSize, "cause") : undefined}
              />
            </>
          )}
        </Loaded>
      </Card>
      {/* After the causes, which would otherwise wait while the server reads every other run. */}
      {hasSuspects && query.data && <Suspects run={run} />}
    </>
  );
}

interface ExampleLinkProps {
  runId: string;
  example: CauseExample;
  /** Keeps the conversation's neighbours to those with this cause. */
  cause?: string;
}

/** Opens the conversation at the turn that shows it. */
export function ExampleLink({ runId, example, cause }: ExampleLinkProps) {
  const { conversationId, caseName, turn } = example;
  return (
    <Link to={withQuery(conversationPath({ runId, conversationId }), { cause, turn: turn?.toString() })}>
      {caseLabel(caseName)}
      {turn !== undefined && `, turn ${turn}`}
    </Link>
  );
}

const { groupByMeaning, suggestFixes } = ExplanationService.method;

function CauseActions({ run, groupedBy }: RunProps & { groupedBy?: string }) {
  async function suggest(values: Values) {
    const { advisedCount, problems } = await values.send(suggestFixes, { runId: run.id });
    const done = advisedCount ? `${counted(advisedCount, "cause")} got advice.` : "";
    if (problems[0]) {
      const first = messageInWords(problems[0]);
      throw new Error(`${done} ${counted(problems.length, "cause")} got none. ${first}`.trim());
    }
    toast(done || "This model has advised on them already.");
  }
  return (
    <>
      {groupedBy === "words" && (
        <FormDialog
          label="Group by meaning"
          submit="Group"
          button={{ icon: Group, small: true }}
          needs={groupByMeaning}
          given={{ runId: run.id }}
        >
          <p>
            The judge’s reasons were grouped by shared words, which misses a rewording. The server’s embedder
            can group them by meaning. It may have to download its model, or call its provider.
          </p>
        </FormDialog>
      )}
      <FormDialog
        label="Suggest fixes"
        submit="Ask the model"
        button={{ icon: Sparkles, small: true }}
        needs={suggestFixes}
        onSubmit={suggest}
      >
        <p>
          A model names each of the first ten causes and suggests a fix. Each takes one paid call, which sends
          it the agent’s prompt and up to three conversations.
        </p>
        <TextField
          name="model"
          label="Model"
          hint="As provider/name."
          defaultValue={run.config?.judge?.model?.model}
        />
      </FormDialog>
    </>
  );
}

/** All of it is a model's, except that each quote was found in its turn. */
function ModelAdvice({ runId, advice }: { runId: string; advice: Advice }) {
  const { model, name, fix, quotes, droppedQuoteCount: dropped } = advice;
  return (
    <div className="runs-advice small">
      <p>
        <span className="muted">Written by a model, {readable(model)}: </span>
        <strong>{readable(name)}</strong>
      </p>
      <p>{readable(fix)}</p>
      {quotes.map((it) => (
        <p key={`${it.conversationId} ${it.turn} ${it.quote}`} className="muted">
          <ExampleLink runId={runId} example={it} />: <q>{readable(it.quote)}</q>
        </p>
      ))}
      {(!quotes.length || dropped > 0) && (
        <p className="muted">
          {!quotes.length && "It quoted no turn that bears this out. "}
          {dropped > 0 && `Left out: ${counted(dropped, "quote")} that the transcripts do not have.`}
        </p>
      )}
    </div>
  );
}

/** The cases whose failure may be the test's fault. Nothing, when there are none. */
function Suspects({ run }: RunProps) {
  const { data } = useQuery(
    ResultService.method.listSuspects,
    { runId: run.id },
    // It reads the workspace's other runs too.
    { refetchOnWindowFocus: false },
  );
  if (!data?.suspects.length) return null;
  const { suspects, totalSize } = data;
  const titles = [...new Set(suspects.map((it) => it.title))];
  const hint = totalSize > suspects.length ? `The first ${suspects.length} of ${totalSize}.` : undefined;
  return (
    <Card title="The test may be at fault" hint={hint} tight>
      {titles.map((title) => {
        const examples = suspects.flatMap((it) => (it.title === title && it.example ? [it.example] : []));
        return (
          <details key={title}>
            <summary>
              {title} <span className="muted small">{counted(examples.length, "case")}</span>
            </summary>
            <ul>
              {examples.map((example) => (
                <li key={example.conversationId}>
                  <ExampleLink runId={run.id} example={example} />
                  <span className="muted">: {readable(example.detail)}</span>
                </li>
              ))}
            </ul>
          </details>
        );
      })}
    </Card>
  );
}
