import { Bot, Brain, CornerDownRight, type LucideIcon, ScrollText, User, Wrench } from "lucide-react";
import { type ReactNode, useState } from "react";
import { counted, duration, readable } from "@/format";
import type { Turn } from "@/gen/sparring/v1/conversation_pb";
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
export function Transcript({
  turns,
  label = "Transcript",
  blamed = [],
  marked = [],
  extra,
}: TranscriptProps) {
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
              <span className="muted">
                {turn.firstTokenMs !== undefined && `first token ${duration(turn.firstTokenMs)} · `}
                {turn.role === "assistant" &&
                  turn.latencyMs !== undefined &&
                  `${duration(turn.latencyMs)} · `}
                turn {turn.index}
              </span>
            </div>
            <TurnBody turn={turn} />
          </li>
        );
      })}
    </ol>
  );
}

function FaultBadge({ turn }: { turn: Turn }) {
  const faulted = turn.observedCalls.filter((call) => call.faults.length);
  if (!faulted.length) return null;
  const tookEffect = faulted.some((call) => call.result !== undefined && !call.isError);
  return <Badge tone="unsure">{tookEffect ? "Fault; the call took effect" : "Fault"}</Badge>;
}

function TurnBody({ turn }: { turn: Turn }) {
  const { role, content, thoughts, toolCalls, context, attachments } = turn;
  return (
    <div className="turn-body">
      {thoughts && <Folded icon={Brain} name="Thoughts" text={thoughts} />}
      {turn.observedCalls
        .filter((call) => call.byUser)
        .map((call, place) => (
          <div key={place} className="tool-call">
            <Folded icon={Wrench} name={call.name} text={call.argumentsJson} />
            <Folded icon={CornerDownRight} text={call.result ?? ""} />
          </div>
        ))}
      {content &&
        (role === "tool" || role === "system" ? (
          <Folded text={content} />
        ) : role === "assistant" ? (
          <Reply text={content} />
        ) : (
          <Said text={content} />
        ))}
      {attachments.map((file, place) => (
        <Attachment key={place} file={file} />
      ))}
      {!content && !toolCalls.length && !attachments.length && <span className="muted">No text</span>}
      {toolCalls.map((call, place) => (
        <div key={place} className="tool-call">
          <Folded icon={Wrench} name={call.name} text={call.arguments} />
          {call.toolResultJson !== undefined && <Folded icon={CornerDownRight} text={call.toolResultJson} />}
        </div>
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
