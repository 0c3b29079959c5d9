import { Link } from "react-router";
import { caseLabel } from "@/format";
import type { CauseExample } from "@/gen/sparring/v1/cause_pb";
import { conversationPath } from "@/url";

interface ExampleLinkProps {
  runId: string;
  example: CauseExample;
  /** Keeps the conversation's neighbours to those with this cause. */
  cause?: string;
}

/** Opens the conversation at the turn that shows it. */
export function ExampleLink({ runId, example, cause }: ExampleLinkProps) {
  const { conversationId, caseName, turn } = example;
  const search = new URLSearchParams({
    ...(cause && { cause }),
    ...(turn !== undefined && { turn: `${turn}` }),
  });
  return (
    <Link to={`${conversationPath({ runId, conversationId })}?${search}`}>
      {caseLabel(caseName)}
      {turn !== undefined && `, turn ${turn}`}
    </Link>
  );
}
