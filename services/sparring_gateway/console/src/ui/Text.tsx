import { type Timestamp, timestampDate } from "@bufbuild/protobuf/wkt";
import { Copy } from "lucide-react";
import { type ComponentProps, useState } from "react";
import { ABSENT, counted, dateTime, prettyJson, readable } from "@/format";
import { ActionButton } from "./Button";

/** What a person or a model said, as plain text. A long one opens on request. */
export function Said({ text, limit = 2000 }: { text: string; limit?: number }) {
  const [isWhole, setWhole] = useState(false);
  const isCut = !isWhole && text.length > limit * 1.2;
  return (
    <div className="said" dir="auto">
      {readable(isCut ? `${text.slice(0, limit).trimEnd()}… ` : text)}
      {isCut && <ShowAll text={text} onClick={() => setWhole(true)} />}
    </div>
  );
}

/** A button that looks like a link. */
export const TextButton = ({ small, ...button }: ComponentProps<"button"> & { small?: boolean }) => (
  <button type="button" className={small ? "link small" : "link"} {...button} />
);

export const ShowAll = ({ text, onClick }: { text: string; onClick(): void }) => (
  <TextButton onClick={onClick}>Show all {counted(text.length, "character")}</TextButton>
);

/** JSON is indented. */
export function CodeBlock({ text }: { text: string }) {
  return (
    <pre className="code" tabIndex={0}>
      {readable(prettyJson(text))}
    </pre>
  );
}

const LINE_KINDS: Record<string, string> = { "+": "good", "-": "bad", "@": "muted" };

/** A unified diff. To make one, use `createPatch` of the `diff` package. */
export function Diff({ diff }: { diff: string }) {
  const lines = readable(diff).trimEnd().split("\n");
  const firstHunk = lines.findIndex((line) => line.startsWith("@@"));
  return (
    <pre className="code diff" tabIndex={0}>
      {lines.slice(Math.max(firstHunk, 0)).map((line, place) => (
        <span key={place} className={LINE_KINDS[line.charAt(0)]}>
          {line || " "}
        </span>
      ))}
    </pre>
  );
}

const UNITS: [Intl.RelativeTimeFormatUnit, number][] = [
  ["day", 86_400],
  ["hour", 3600],
  ["minute", 60],
];
const WEEK_SECONDS = 7 * 86_400;

/** "5 minutes ago" for a week, then the date. */
export function Time({ time }: { time: Timestamp | undefined }) {
  if (!time) return ABSENT;
  const date = timestampDate(time);
  const seconds = (date.getTime() - Date.now()) / 1000;
  const unit = UNITS.find(([, size]) => Math.abs(seconds) >= size);
  const near = unit
    ? new Intl.RelativeTimeFormat("en").format(Math.trunc(seconds / unit[1]), unit[0])
    : "just now";
  return (
    <time dateTime={date.toISOString()} title={dateTime(time)}>
      {Math.abs(seconds) < WEEK_SECONDS ? near : date.toLocaleDateString(undefined, { dateStyle: "medium" })}
    </time>
  );
}

export function CopyButton({ text, label = "Copy" }: { text: string; label?: string }) {
  async function copy() {
    if (!navigator.clipboard)
      throw new Error("copying needs https here; select the text and copy it yourself");
    await navigator.clipboard.writeText(text);
  }
  return (
    <ActionButton small icon={Copy} action={copy} done="Copied.">
      {label}
    </ActionButton>
  );
}

export function saveFile(name: string, parts: BlobPart[], type = "application/octet-stream") {
  const href = URL.createObjectURL(new Blob(parts, { type }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
