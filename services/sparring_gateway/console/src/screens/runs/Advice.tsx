import { Group, Sparkles } from "lucide-react";
import { change, inWords, sentence } from "@/api";
import { counted, readable } from "@/format";
import type { Advice } from "@/gen/sparring/v1/cause_pb";
import { ExplanationService } from "@/gen/sparring/v1/explanation_service_pb";
import type { RunProps } from "@/screen";
import { FormDialog, TextField, toast } from "@/ui";
import { ExampleLink } from "./ExampleLink";

const { groupByMeaning, suggestFixes } = ExplanationService.method;

export function CauseActions({ run, groupedBy }: RunProps & { groupedBy?: string }) {
  async function suggest(model: string) {
    const { advisedCount, problems } = await change(suggestFixes, { runId: run.id, model });
    const done = advisedCount ? `${counted(advisedCount, "cause")} got advice.` : "";
    if (problems[0]) {
      const first = sentence(inWords(readable(problems[0])));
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
          onSubmit={() => change(groupByMeaning, { runId: run.id })}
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
        onSubmit={(values) => suggest(values.text("model"))}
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
export function ModelAdvice({ runId, advice }: { runId: string; advice: Advice }) {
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
