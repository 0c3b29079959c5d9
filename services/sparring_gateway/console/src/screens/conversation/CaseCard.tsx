import { Link } from "react-router";
import { useQuery } from "@/api";
import { figure, joined, label } from "@/format";
import { type Case, type Check, type ExpectedToolCall, ResultService } from "@/gen";
import type { ConversationProps } from "@/screen";
import { Badge, Card, CodeBlock, Folded, Said, toneOf } from "@/ui";
import { conversationPath } from "@/url";
import { statusIn } from "../runs/status";

const MOST_REPETITIONS = 40;
const LONGEST_TEXT = 400;

interface CaseCardProps {
  testCase: Case;
  title?: string;
  /** Also the outcomes and checks, for where no verdict lists them. */
  withDemands?: boolean;
}

const callInWords = (it: ExpectedToolCall): [string, string] => [
  it.forbidden ? `never ${it.tool}` : it.tool,
  joined([it.expectedParamsJson, it.paramsMatchJson && `matching ${it.paramsMatchJson}`], " ") ||
    "any arguments",
];

export function CaseCard({ testCase, title = "The case", withDemands }: CaseCardProps) {
  const { description, persona, userContextJson, tags } = testCase;
  const said = (...texts: (string | undefined)[]) =>
    texts.flatMap((text, place) => (text ? [<Said key={place} text={text} limit={LONGEST_TEXT} />] : []));
  const folded = (items: [string, string][]) =>
    items.map(([name, text], place) => <Folded key={place} name={name} text={text} />);
  const { expectedOutcomes = [], checks = [] } = withDemands ? testCase : {};
  const checked = (it: Check) =>
    joined([it.negate && "Not:", label(it.type), it.turn && `in round ${it.turn}`], " ");
  const badges = tags.map((tag) => <Badge key={tag}>{tag}</Badge>);
  const parts = Object.entries({
    "What should happen": said(
      ...expectedOutcomes.map((it) => joined([it.statement, it.expectedJson], ": ")),
    ),
    Checks: folded(checks.map((it) => [checked(it), it.valueJson || "as expected"])),
    "A right answer": said(testCase.expectedAnswer),
    "The user": said(persona?.description, persona?.instructions),
    "What the user knows": userContextJson ? [<CodeBlock key="json" text={userContextJson} />] : [],
    "Expected tool calls": folded(testCase.expectedToolCalls.map(callInWords)),
    "The agent’s context": folded(testCase.context.map((text) => ["", text])),
    "From the knowledge base": folded(testCase.knowledge.map((it) => [it.documentName, it.text])),
    Tags: tags.length
      ? [
          <div key="tags" className="row">
            {badges}
          </div>,
        ]
      : [],
  }).filter(([, items]) => items.length);
  if (!(description || parts.length)) return null;
  return (
    <Card title={title}>
      <div className="stack tight conversation-case">
        {said(description)}
        {parts.flatMap(([heading, items]) => [<h3 key={heading}>{heading}</h3>, items])}
      </div>
    </Card>
  );
}

export function Repetitions({ run, result }: ConversationProps) {
  const request = { runId: run.id, caseIndex: result.conversation?.caseIndex, pageSize: MOST_REPETITIONS };
  const { rows = [], totalSize = 0 } = useQuery(ResultService.method.listResultRows, request).data ?? {};
  if (rows.length < 2) return null;
  return (
    <Card title="Repetitions" hint={totalSize > rows.length && `${rows.length} of ${figure(totalSize)}`}>
      <nav className="row conversation-case" aria-label="Repetitions of the case">
        {rows
          .toSorted((a, b) => (a.conversation?.slot ?? 0) - (b.conversation?.slot ?? 0))
          .map(({ conversation, status }) => (
            <Link
              key={conversation?.slot}
              className={`badge ${toneOf(statusIn(run, status))}`}
              aria-current={conversation?.slot === result.conversation?.slot ? "page" : undefined}
              to={conversationPath(conversation)}
            >
              {conversation?.repetition} · {label(statusIn(run, status))}
            </Link>
          ))}
      </nav>
    </Card>
  );
}
