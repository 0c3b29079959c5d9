import { Bot, Brain, CornerDownRight, type LucideIcon, ScrollText, User, Wrench } from "lucide-react";
import { type ReactNode, useState } from "react";
import { counted, duration, joined, readable } from "@/format";
import type { Turn } from "@/gen";
import { Attachment } from "./Attachment";
import { Badge } from "./Badge";
import { Reply } from "./Markdown";
import { CodeBlock, Said } from "./Text";

const SPEAKERS: Record<string, [string, LucideIcon]> = {
  user: ["User", User],
  assistant: ["Agent", Bot],
  system: ["System prompt", ScrollText],
  tool: ["Tool", CornerDownRight],
};
const GIST_LENGTH = 200;

interface TranscriptProps {
  turns: readonly Turn[];
  label?: string;
  /** Indexes of the turns that a failure points at. */
  blamed?: readonly number[];
  /** Indexes of the turns that the reader asked for. */
  marked?: readonly number[];
  /** Something to add to a turn's heading, such as a button. */
  extra?(turn: Turn): ReactNode;
}

/** Each turn has `data-turn`, its index, and can take the focus. */
export function Transcript(props: TranscriptProps) {
  const { turns, label = "Transcript", blamed = [], marked = [], extra } = props;
  return (
    <ol className="transcript" aria-label={label}>
      {turns.map((turn, place) => {
        const [speaker, Icon] = SPEAKERS[turn.role] ?? [turn.role, User];
        const isBlamed = blamed.includes(turn.index);
        return (
          <li
            key={place}
            className={`turn ${turn.role} ${isBlamed ? "blamed" : ""}`}
            data-turn={turn.index}
            aria-current={marked.includes(turn.index) || undefined}
            tabIndex={-1}
          >
            <span className="turn-icon">
              <Icon aria-hidden />
            </span>
            <div className="turn-head">
              <strong>{turn.role === "tool" ? `Result of ${turn.name || "a tool"}` : speaker}</strong>
              {turn.contender && <Badge>{turn.contender}</Badge>}
              {turn.role === "assistant" && turn.name && <Badge>{turn.name}</Badge>}
              {turn.isRefusal && <Badge tone="unsure">Refusal</Badge>}
              {turn.isCutOff && <Badge tone="unsure">Cut off</Badge>}
              <FaultBadge turn={turn} />
              {turn.isReused && <Badge>Reused</Badge>}
              {isBlamed && <Badge tone="bad">Blamed</Badge>}
              <span className="grow" />
              {extra?.(turn)}
              <span className="muted">{timingOf(turn)}</span>
            </div>
            <TurnBody turn={turn} />
          </li>
        );
      })}
    </ol>
  );
}

const timingOf = ({ role, index, firstTokenMs, latencyMs }: Turn) =>
  joined([
    firstTokenMs !== undefined && `first token ${duration(firstTokenMs)}`,
    role === "assistant" && latencyMs !== undefined && duration(latencyMs),
    `turn ${index}`,
  ]);

const ToolCall = ({ name, given, result }: { name: string; given: string; result?: string }) => (
  <div className="tool-call">
    <Folded icon={Wrench} name={name} text={given} />
    {result !== undefined && <Folded icon={CornerDownRight} text={result} />}
  </div>
);

function FaultBadge({ turn }: { turn: Turn }) {
  const faulted = turn.observedCalls.filter((call) => call.faults.length);
  if (!faulted.length) return null;
  const tookEffect = faulted.some((call) => call.result !== undefined && !call.isError);
  return <Badge tone="unsure">{tookEffect ? "Fault; the call took effect" : "Fault"}</Badge>;
}

function TurnBody({ turn }: { turn: Turn }) {
  const { role, content, thoughts, toolCalls, context, attachments } = turn;
  const usersCalls = turn.observedCalls.filter((call) => call.byUser);
  const Content = role === "tool" || role === "system" ? Folded : role === "assistant" ? Reply : Said;
  return (
    <div className="turn-body">
      {thoughts && <Folded icon={Brain} name="Thoughts" text={thoughts} />}
      {usersCalls.map((call, place) => (
        <ToolCall key={place} name={call.name} given={call.argumentsJson} result={call.result ?? ""} />
      ))}
      {content && <Content text={content} />}
      {attachments.map((file, place) => (
        <Attachment key={place} file={file} />
      ))}
      {!content && !toolCalls.length && !attachments.length && <span className="muted">No text</span>}
      {toolCalls.map((call, place) => (
        <ToolCall key={place} name={call.name} given={call.arguments} result={call.toolResultJson} />
      ))}
      {context.length > 0 && <Folded name={counted(context.length, "passage")} text={context.join("\n\n")} />}
    </div>
  );
}

/** One line, which opens to the whole. */
export function Folded({ icon: Icon, name, text }: { icon?: LucideIcon; name?: string; text: string }) {
  const [isOpen, setOpen] = useState(false);
  return (
    <details className="folded" onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary>
        {Icon && <Icon aria-hidden />}
        {name && <strong>{readable(name)}</strong>}
        <span className="truncate muted">{readable(text.slice(0, GIST_LENGTH)) || "empty"}</span>
      </summary>
      {isOpen && <CodeBlock text={text} />}
    </details>
  );
}
