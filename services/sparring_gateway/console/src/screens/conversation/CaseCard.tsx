import { Link } from "react-router";
import { useQuery } from "@/api";
import { figure, label } from "@/format";
import { ResultService } from "@/gen/sparring/v1/result_service_pb";
import type { ConversationProps } from "@/screen";
import { Badge, Card, CodeBlock, Folded, Said, toneOf } from "@/ui";
import { conversationPath } from "@/url";

const MOST_REPETITIONS = 40;

export function CaseCard({ run, result, testCase }: ConversationProps) {
  const request = { runId: run.id, caseIndex: result.conversation?.caseIndex, pageSize: MOST_REPETITIONS };
  const { rows = [], totalSize = 0 } = useQuery(ResultService.method.listResultRows, request).data ?? {};
  const { description, persona, expectedToolCalls: calls, userContextJson, tags } = testCase;
  const user = [persona?.description, persona?.instructions].filter(Boolean).join("\n\n");
  if (!(description || user || calls.length || userContextJson || tags.length || rows.length > 1))
    return null;
  return (
    <Card title="The case" actions={tags.length > 0 && tags.map((tag) => <Badge key={tag}>{tag}</Badge>)}>
      <div className="stack tight conversation-case">
        {description && <Said text={description} limit={400} />}
        {rows.length > 1 && (
          <>
            <h3>Repetitions{totalSize > rows.length && ` (${rows.length} of ${figure(totalSize)})`}</h3>
            <nav className="row" aria-label="Repetitions">
              {rows
                .toSorted((a, b) => (a.conversation?.slot ?? 0) - (b.conversation?.slot ?? 0))
                .map(({ conversation, status }) => (
                  <Link
                    key={conversation?.slot}
                    className={`badge ${toneOf(status)}`}
                    aria-current={conversation?.slot === result.conversation?.slot ? "page" : undefined}
                    to={conversationPath(conversation)}
                  >
                    {conversation?.repetition} · {label(status)}
                  </Link>
                ))}
            </nav>
          </>
        )}
        {user && <h3>The user</h3>}
        {user && <Said text={user} limit={400} />}
        {userContextJson && <h3>What the user knows</h3>}
        {userContextJson && <CodeBlock text={userContextJson} />}
        {calls.length > 0 && <h3>Expected tool calls</h3>}
        {calls.map(({ tool, forbidden, expectedParamsJson }, place) => (
          <Folded
            key={place}
            name={forbidden ? `never ${tool}` : tool}
            text={expectedParamsJson || "any arguments"}
          />
        ))}
      </div>
    </Card>
  );
}
