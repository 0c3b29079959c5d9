import { Columns3 } from "lucide-react";
import { figure, label } from "@/format";
import type { ConversationProps, RunProps } from "@/screen";
import { Card, CodeBlock, Facts, Folded, LinkButton } from "@/ui";
import { Matrix } from "./Matrix";

export function MatrixPanel({ run }: RunProps) {
  if (!run.aggregate?.benchmark?.levels.length) return null;
  const others = (
    <LinkButton small icon={Columns3} to={`/benchmarks?run=${run.id}`}>
      Beside other models
    </LinkButton>
  );
  return (
    <Card
      title="Benchmark"
      hint="Scores from 0 to 1. A level passes at 0.70. Choose one to see its tests."
      actions={others}
      flush
    >
      <Matrix entrants={[{ run, name: run.name }]} />
    </Card>
  );
}

export function TestCard({ result: { benchmark: test, outcome } }: ConversationProps) {
  if (!test) return null;
  const scored = outcome.case === "verdict" ? outcome.value.benchmark : undefined;
  const score = scored && `${figure(scored.score, 3)}, and it passes at ${figure(scored.passMark, 3)}`;
  const block = (name: string, text?: string) =>
    text && (
      <div>
        <div className="muted">{name}</div>
        <CodeBlock text={text} />
      </div>
    );
  return (
    <Card title="Test">
      <div className="stack tight">
        <Facts
          items={[
            ["Score", score ?? "None, so it is in no mean"],
            ["Place", `${test.domain}, level ${test.level}`],
            ["Evaluator", label(test.evaluatorId)],
            ["Weight", test.weight !== 1 && figure(test.weight, 3)],
          ]}
        />
        {block("Expected", test.expectedJson)}
        {block("What the evaluator found", scored?.detailsJson)}
        {test.systemPrompt && <Folded name="System prompt" text={test.systemPrompt} />}
      </div>
    </Card>
  );
}
