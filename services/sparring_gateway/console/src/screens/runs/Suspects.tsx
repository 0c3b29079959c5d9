import { useQuery } from "@/api";
import { counted, readable } from "@/format";
import { ResultService } from "@/gen/sparring/v1/result_service_pb";
import type { RunProps } from "@/screen";
import { Card } from "@/ui";
import { ExampleLink } from "./ExampleLink";

/** The cases whose failure may be the test's fault. Nothing, when there are none. */
export function Suspects({ run }: RunProps) {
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
    <Card title="The test may be at fault" hint={hint}>
      <div className="stack tight">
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
      </div>
    </Card>
  );
}
