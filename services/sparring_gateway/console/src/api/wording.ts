/** The server words a refusal for the API and the command line. Here it becomes a sentence for a screen. */

import { capitalised, readable } from "@/format";

/** What people wrote stays as it is: text in quotes, an address, a file's name, a secret's name, a placeholder. */
const VERBATIM =
  /("(?:[^"\\]|\\.)*"|“[^”]*”|\b[a-z]+:\/\/\S+|\S+@\S+|\$\{\w+\}|unknown \{\{.*|\{\{.*?\}\}|\S*\*\S*\.\w+|[^\s"“]+\.(?:csv|tsv|xlsx|jsonl?|ndjson|ya?ml|md|txt|html?|pdf|py)\b)/i;

/** What to do on a screen, in place of a command. A clause with any other command is dropped. */
const ADVICE: [RegExp, string][] = [
  [/sparring golden add/, "add some under Golden answers"],
  [/sparring baseline/, "choose Make baseline on a run"],
  [/sparring production monitor/, "set one up under Production"],
  [/sparring production source/, "say where they are in the agent’s settings"],
  [/sparring erase chat-user/, "erase its user from the agent’s Sessions"],
  [/sparring secret set/, "add it under Secrets"],
  [/sparring rebuild/, "ask whoever runs this server to rebuild its search index"],
  [/pip install|uv (?:tool|pip|add)/, "ask whoever runs this server to install it"],
  [/add one to the suite/, "choose a config that has one"],
  [/under columns|a suite can map/, "use “Say what a column holds”"],
  [/read it again/, "reload it, then try again"],
];
const COMMAND = /`sparring |\bsparring (?:push|secret|run|keep|show) |(?:^|\s)--[a-z]/;

/** By a field's path, or the end of it. Any other is said with spaces. */
const NAMES: Record<string, string> = {
  "judge.model": "a judge model",
  "user_simulator.model": "a user model",
  "agent.mocks: ignore": "the agent’s mocks to “Ignored”",
  "agent.reports_tool_calls: true": "“A reply of bare text means that it called no tool”",
  "mode: exact": "“In order, and no others”",
  tool_calls_path: "place given for them",
  request_template: "request template",
  user_simulator: "simulated user",
  initial_message: "a first message",
  expected_tool_calls: "tool calls",
  expected_outcomes: "outcomes",
  golden_case: "golden answer",
  golden_cases: "golden answers",
  golden_references: "golden answers shown",
  max_turns: "most replies",
  max_cost_usd: "cost limit",
  pass_threshold: "pass mark",
  not_contains: "“does not contain”",
  base_url: "base URL",
  api_key: "API key",
  url: "URL",
  token_url: "token URL",
  mcp_servers: "MCP servers",
  delay_ms: "a delay",
  ag_ui: "AG-UI",
};
/** These hold a request together, and no screen shows them. */
const UNSEEN = /^(config|settings|overrides|definition)$/;
const PATH =
  /\b(?:agent\.mocks: ignore|agent\.reports_tool_calls: true|mode: exact|(?:agent|judge|config|overrides|user_simulator|environment|cases?)(?:\[\d+\])?(?:\.[a-z_]+(?:\[\d+\])?)+|[a-z]+(?:_[a-z]+)+(?:\[\d+\])?(?:\.[a-z_]+(?:\[\d+\])?)*|[a-z]+\[\d+\](?:\.[a-z_]+(?:\[\d+\])?)*)/g;
const ID = /(?:[0-9a-f]{16,32}|[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12})/.source;

function stepInWords(step: string): string {
  const [, name = "", place] = /^(.*?)(?:\[(\d+)\])?$/.exec(step) ?? [];
  const words = (NAMES[name] ?? name.replace(/_(json|ids?)$/, "").replaceAll("_", " ")).replace(/^an? /, "");
  return place ? `${words.replace(/s$/, "")} ${Number(place) + 1}` : words;
}

/** "config.settings.judge.metrics[1].weight" as "weight of metric 2 of the judge". */
export function pathInWords(path: string): string {
  const steps = path.split(".").filter((it, place, all) => it !== all[place - 1]);
  const shown = steps.filter((it) => !UNSEEN.test(it));
  const [last = "", ...holders] = (shown.length ? shown : steps.slice(0, 1)).map(stepInWords).reverse();
  return [last, ...holders.map((it) => (/\d$/.test(it) ? it : `the ${it}`))].join(" of ");
}

const plainly = (text: string) =>
  text
    .replace(/\b(?:ROLE|BILLING_PERIOD|ACCESS)_([A-Z_]+)\b/g, (_, name: string) => name.toLowerCase())
    .replace(/this call needs (\w+), and you have (\w+)/, "this needs the $1 role, and yours is $2")
    .replace(/\bgolden case/g, "golden answer")
    .replace(new RegExp(` \\(${ID}\\)`, "g"), "")
    .replace(new RegExp(`, run ${ID},`, "g"), "")
    .replace(new RegExp(`\\b(?:the )?(run|conversation|shrink|bisect) ${ID}\\b`, "g"), "that $1")
    .replace(PATH, (path) => NAMES[path] ?? pathInWords(path))
    .replaceAll("`", "");

function withoutCommands(text: string): string {
  const clauses = text.split(/; (?=(?:[^"]*"[^"]*")*[^"]*$)/).flatMap((clause, place) => {
    const own = clause.replace(/"[^"]*"/g, "");
    const advice = ADVICE.find(([command]) => command.test(own))?.[1];
    if (place) return advice ?? (COMMAND.test(own) ? [] : clause);
    return clause;
  });
  return [...new Set(clauses)].join("; ");
}

/** A place in a file that someone sent, and what is wrong there. */
const IN_A_FILE = /^([^:"]+\.(?:csv|tsv|xls[xm]?|jsonl?|ndjson|ya?ml))(?::(\d+))?: (?:\[\d+\]\.)?(.+)$/is;

/** With no field's path, enum's name, id or command in it. A file's own keys stay as they are written there. */
export function inWords(text: string): string {
  const [, file, line, fault] = IN_A_FILE.exec(text) ?? [];
  if (fault) {
    const said = withoutCommands(fault).replace(/\bof \[(\d+)\]/, (_, place) => `of entry ${+place + 1}`);
    return `in ${file}${line ? `, line ${line}` : ""}: ${said}`;
  }
  return withoutCommands(text)
    .replace(/^cannot decode field [\w.]+\.(\w+) from JSON.*/, "the $1 must be a plain whole number")
    .replace(new RegExp(`there is no ([a-zA-Z_ ]+) "${ID}"`, "g"), "there is no such $1")
    .replace(
      /\bis not JSON: .*?line (\d+) column (\d+).*?(?=;|$)/g,
      "is not valid JSON, from line $1, column $2",
    )
    .split(VERBATIM)
    .map((part, place) => (place % 2 ? part : plainly(part)))
    .join("");
}

export function sentence(text: string): string {
  // A name from a file or a program stays as it is written.
  const opened = /^[\w+-]+[_.:[@]/.test(text) ? text : capitalised(text);
  return /[.!?]$/.test(opened) ? opened : `${opened}.`;
}

/** Any message of the server, ready to be shown. */
export const messageInWords = (text: string) => sentence(inWords(readable(text)));

/** The server's cause often goes on from the field's name, as in "is empty". */
const GOES_ON =
  /^(is|are|was|has|have|holds?|must|may|can|cannot|could|needs?|names?|match(es)?|do|does|would|mix(es)?|makes?|reads|sets|gives|takes|uses|differs|repeats|leads|lacks|mocks|ends|starts|begins|contains|of|with) /;
const PLURAL = /^(are|have|hold|need|name|match|do|mix|make) /;

/** A whole sentence about a field. `subject` is what to call it, and by default "this". */
export function causeInWords(cause: string, subject?: string): string {
  if (!GOES_ON.test(cause)) return sentence(inWords(cause));
  return sentence(`${subject ?? (PLURAL.test(cause) ? "these" : "this")} ${inWords(cause)}`);
}

/** For a field that the screen does not show, or shows only as a part of another. */
export function faultInWords(path: string, cause: string): string {
  const name = pathInWords(path);
  const subject = /^\S+( \S+)? \d+( |$)/.test(name) && !/^\S+ of /.test(name) ? name : `the ${name}`;
  return causeInWords(cause, subject);
}
