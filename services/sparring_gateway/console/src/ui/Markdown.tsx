/** An agent's Markdown, as React elements. Nothing in it becomes HTML, and nothing is fetched for it. */

import { Lexer, type MarkedToken, type Token, type Tokens } from "marked";
import { Fragment, type ReactNode, useMemo, useState } from "react";
import { readable } from "@/format";
import { Said, ShowAll, TextButton } from "./Text";

const SHOWN_AT_FIRST = 4000;
/** Past this, parsing could hold up the page. */
const LONGEST = 50_000;
const ENTITIES: Record<string, string> = {
  amp: "&",
  lt: "<",
  gt: ">",
  quot: '"',
  "#39": "'",
  nbsp: "\u00a0",
};

const decoded = (text: string) =>
  text.replace(/&(#?\w+);/g, (whole, name) => (Object.hasOwn(ENTITIES, name) && ENTITIES[name]) || whole);

function isJson(text: string) {
  try {
    return typeof JSON.parse(text) === "object";
  } catch {
    return false;
  }
}

const isProse = (token: Token): boolean =>
  token.type === "paragraph"
    ? !!token.tokens?.every(isProse)
    : ["text", "space", "html"].includes(token.type);

/** Undefined for what reads better as it is: plain prose, and what is too long or deep to parse. */
function parsed(text: string): Token[] | undefined {
  if (text.length > LONGEST) return;
  try {
    const tokens = Lexer.lex(text);
    return tokens.every(isProse) ? undefined : tokens;
  } catch {
    return;
  }
}

/** It names the host that it leads to, whatever its words say. */
function SafeLink({ token, children }: { token: Tokens.Link | Tokens.Image; children: ReactNode }) {
  const href = decoded(token.href);
  const url = URL.canParse(href) ? new URL(href) : undefined;
  if (!url || !["http:", "https:", "mailto:"].includes(url.protocol)) return token.raw;
  const place = url.host || url.pathname;
  const isSpelledOut =
    token.type === "link" && !url.username && token.href.endsWith(token.text) && token.text.includes(place);
  return (
    <>
      <a href={url.href} title={url.href} target="_blank" rel="noopener noreferrer nofollow">
        {children}
      </a>
      {!isSpelledOut && <span className="muted"> ({place})</span>}
    </>
  );
}

function Grid({ header, rows }: Tokens.Table) {
  const cells = (row: Tokens.TableCell[], Cell: "th" | "td") =>
    row.map(({ tokens, align }, place) => (
      <Cell key={place} style={{ textAlign: align ?? undefined }}>
        {drawn(tokens)}
      </Cell>
    ));
  return (
    <div className="markdown-table" tabIndex={0}>
      <table>
        <thead>
          <tr>{cells(header, "th")}</tr>
        </thead>
        <tbody>
          {rows.map((row, place) => (
            <tr key={place}>{cells(row, "td")}</tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

function draw(token: MarkedToken): ReactNode {
  const inner = () => ("tokens" in token && token.tokens ? drawn(token.tokens) : null);
  switch (token.type) {
    case "space":
      return null;
    case "text":
      return inner() ?? decoded(token.text);
    case "escape":
      return token.text;
    case "paragraph":
      return <p>{inner()}</p>;
    // Not an h1, which would join the page's own outline.
    case "heading":
      return <p className="markdown-heading">{inner()}</p>;
    case "strong":
      return <strong>{inner()}</strong>;
    case "em":
      return <em>{inner()}</em>;
    // A single tilde is more often "about".
    case "del":
      return token.raw.startsWith("~~") ? <del>{inner()}</del> : token.raw;
    case "codespan":
      return <code>{token.text}</code>;
    case "code":
      return (
        <pre className="code" tabIndex={0}>
          {token.text}
        </pre>
      );
    case "blockquote":
      return <blockquote>{inner()}</blockquote>;
    case "list":
      return token.ordered ? (
        <ol start={Number(token.start)}>{drawn(token.items)}</ol>
      ) : (
        <ul>{drawn(token.items)}</ul>
      );
    case "list_item":
      return <li>{inner()}</li>;
    case "checkbox":
      return token.checked ? "☑ " : "☐ ";
    case "table":
      return <Grid {...token} />;
    case "link":
      return <SafeLink token={token}>{inner()}</SafeLink>;
    case "image":
      return <SafeLink token={token}>Image{token.text && `: ${token.text}`}</SafeLink>;
    case "br":
      return <br />;
    case "hr":
      return <hr />;
    // HTML, comments and link definitions stay in sight, since a leak may lie in them.
    default:
      return token.raw;
  }
}

const drawn = (tokens: Token[]): ReactNode =>
  tokens.map((token, place) => <Fragment key={place}>{draw(token as MarkedToken)}</Fragment>);

/** What an agent said. Checks read the raw text, so that is a click away. */
export function Reply({ text }: { text: string }) {
  const [isRaw, setRaw] = useState(false);
  const [isWhole, setWhole] = useState(false);
  const isCut = !isWhole && text.length > SHOWN_AT_FIRST * 1.2;
  const tokens = useMemo(
    () => (isJson(text) ? undefined : parsed(readable(isCut ? `${text.slice(0, SHOWN_AT_FIRST)}…` : text))),
    [text, isCut],
  );
  const limit = isWhole ? text.length : undefined;
  if (!tokens) return <Said text={text} limit={limit} />;
  return (
    <div>
      {isRaw ? (
        <Said text={text} limit={limit ?? SHOWN_AT_FIRST} />
      ) : (
        <div className="said markdown" dir="auto">
          {drawn(tokens)}
          {isCut && <ShowAll text={text} onClick={() => setWhole(true)} />}
        </div>
      )}
      <TextButton small onClick={() => setRaw(!isRaw)}>
        {isRaw ? "Show formatted" : "Show raw text"}
      </TextButton>
    </div>
  );
}
