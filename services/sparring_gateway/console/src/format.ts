/** Figures in words. One that is absent is a dash, never a zero. */

import { type Timestamp, timestampDate } from "@bufbuild/protobuf/wkt";

export const ABSENT = "–";

/** As the terminal and the files round: by the exact value, and a tie to the even digit. */
const rounded = (value: number, options: Intl.NumberFormatOptions) =>
  new Intl.NumberFormat("en-US", { ...options, roundingMode: "halfEven" }).format(
    value.toFixed(60) as `${number}`,
  );

export const figure = (value: number | bigint | undefined, digits = 1) =>
  value === undefined ? ABSENT : rounded(Number(value), { maximumFractionDigits: digits });

export const SIGNIFICANT = 0.05;

/** Never rounded onto the other side of 5%. */
export function pValue(value: number | undefined): string {
  if (value === undefined) return ABSENT;
  if (value < 0.001) return "< 0.001";
  return rounded(value, { maximumSignificantDigits: value > 0.049 && value < 0.05 ? 4 : 2 });
}

/** Of a share from 0 to 1. Never rounded to all or nothing. */
export function percent(share: number | undefined): string {
  if (share === undefined) return ABSENT;
  let digits = 1;
  while (digits < 6 && share % 1 && ["0", "100"].includes(figure(100 * share, digits))) digits++;
  return `${figure(100 * share, digits)}%`;
}

export function duration(ms: number | undefined): string {
  if (ms === undefined) return ABSENT;
  if (ms < 999.5) return `${figure(ms, ms < 10 ? 1 : 0)} ms`;
  if (ms < 59_950) return `${figure(ms / 1000)} s`;
  const seconds = Math.round(ms / 1000);
  const minutes = Math.floor(seconds / 60);
  const both =
    minutes < 60 ? `${minutes} min ${seconds % 60} s` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
  return both.replace(/ 0 \w+$/, "");
}

export function dollars(amount: number | undefined): string {
  if (amount === undefined) return ABSENT;
  if (amount > 0 && amount < 0.0001) return "under $0.0001";
  const digits = amount > 0 && amount < 1 ? 4 : 2;
  return `$${rounded(amount, { minimumFractionDigits: digits, maximumFractionDigits: digits })}`;
}

export const nanoDollars = (amount: bigint | number) => dollars(Number(amount) / 1e9);

/** An interval's ends, as in "40% to 60%". */
export const range = (interval: readonly number[], format: (end: number) => string = percent) =>
  interval.map((end) => format(end)).join(" to ");

export const counted = (count: number | bigint, noun: string, plural = `${noun}s`) =>
  `${figure(count)} ${Number(count) === 1 ? noun : plural}`;

/** As in "26 to 50 of 130". `first` counts from 0. */
export const rowsInWords = (first: number, count: number, total: number) =>
  `${figure(first + 1)} to ${figure(first + count)} of ${figure(total)}`;

export const signed = (value: number, size: (value: number) => string = figure) =>
  `${value > 0 ? "+" : value < 0 ? "−" : ""}${size(Math.abs(value))}`;

export const dateTime = (time: Timestamp | undefined) =>
  time ? timestampDate(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" }) : ABSENT;

export const shortId = (id: string) => id.slice(0, 8);

/** The parts between separators, trimmed, without the empty ones. */
export const splitAt = (text: string, separator: string | RegExp) =>
  text.split(separator).flatMap((part) => part.trim() || []);

/** Without the parts that are empty, zero or false. */
export const joined = (parts: unknown[], separator = " · ") => parts.filter(Boolean).join(separator);

/** As in "a, b, and c". */
export const listed = (items: Iterable<string>) => new Intl.ListFormat("en").format(items);

export function shortened(text: string, longest: number): string {
  const letters = [...text];
  return letters.length > longest ? `${letters.slice(0, longest).join("")}…` : text;
}

export const capitalised = (text: string) => text.charAt(0).toUpperCase() + text.slice(1);

/** "max_turns" as "Max turns". */
export const label = (name: string) =>
  name === "not_contains"
    ? "Does not contain"
    : capitalised(name.replaceAll("_", " ").replace(/\b(pii|json)\b/g, (it) => it.toUpperCase()));

/** A failure's reason opens with the name of a check or a metric, as a suite writes it. */
export const reasonInWords = (reason: string) =>
  capitalised(
    reason
      .replace(/^check (\w+)(?=:|$)/, (_, type) => `check “${label(type).toLowerCase()}”`)
      .replace(/^\w+(?= [\d.]+\/5)/, label),
  );

/** A cause's title, or a shrink's target, names a check as a suite writes it. */
export const checkInWords = (text: string) =>
  readable(text).replace(
    /^((?:Failed )?the check (?:negated )?)(\w+)/,
    (_, opening, type) => `${opening}“${label(type).toLowerCase()}”`,
  );

/** The API packs a lone surrogate as U+FDD0 and four hex digits. */
export const readable = (text: string) => text.replace(/\ufdd0(D[89A-F][0-9A-F]{2}|FDD0)/g, "\ufffd");

/** A bare number, as recordings often have, would not read as a name. */
export const caseLabel = (name: string) => (/^\d+$/.test(name) ? `Case ${name}` : readable(name));

/** Indents JSON without parsing its numbers, so that each stays as written. Other text is left alone. */
export function prettyJson(text: string): string {
  try {
    JSON.parse(text);
  } catch {
    return text;
  }
  let depth = 0;
  const newLine = (step: number) => {
    depth += step;
    return `\n${"  ".repeat(Math.min(depth, 40))}`;
  };
  return text.replace(/"[^"\\]*(?:\\.[^"\\]*)*"|[[{]\s*[\]}]|[[\]{},:]|\s+/g, (token) => {
    if (token === "{" || token === "[") return token + newLine(1);
    if (token === "}" || token === "]") return newLine(-1) + token;
    if (token === ",") return token + newLine(0);
    return token === ":" ? ": " : token.trim();
  });
}
