/** The kinds of node, and the keys of each one's `data`. */

import {
  Braces,
  CircleQuestionMark,
  Clock,
  Code,
  Flag,
  GitFork,
  Globe,
  ListChecks,
  type LucideIcon,
  MessageSquare,
  Play,
  UserRound,
  Zap,
} from "lucide-react";
import { type Keys, textOf } from "./graph";

export interface Setting {
  /** The server reads the first of these that is set. */
  keys: string[];
  label: string;
  form: "line" | "text" | "code" | "number" | "json" | "names" | "lines" | "metrics" | "checks" | "choice";
  hint?: string;
  /** A value and its words. The first is what holds when none is set. */
  choices?: [unknown, string][];
  /** Only for a condition of this logic. */
  logic?: string;
}

export interface Kind {
  label: string;
  icon: LucideIcon;
  about: string;
  settings: Setting[];
}

export const setting = (keys: string, label: string, form: Setting["form"], hint?: string): Setting => ({
  keys: keys.split(" "),
  label,
  form,
  hint,
});
const choice = (keys: string, label: string, ...choices: [unknown, string][]): Setting => ({
  ...setting(keys, label, "choice"),
  choices,
});
const only = (logic: string, ...settings: Setting[]) => settings.map((it) => ({ ...it, logic }));
const kind = (label: string, icon: LucideIcon, about: string, ...settings: Setting[]): Kind => ({
  label,
  icon,
  about,
  settings,
});

const READS = "{{name}} reads a variable, and {{content}} the latest reply.";
const FIRST_VARIABLES = setting("variables", "Variables", "json", 'Such as {"tries": 0}.');
const LANGUAGE = choice("language", "Language", ["python", "Python"], ["javascript", "JavaScript"]);

export const KINDS = new Map(
  Object.entries({
    start: kind("Start", Play, "Where the path begins.", FIRST_VARIABLES),
    task: kind(
      "Task",
      MessageSquare,
      "Says something to the agent, and keeps the reply.",
      setting("instruction prompt", "Instruction", "text", READS),
      choice(
        "mode",
        "Spoken",
        [undefined, "By the persona, if there is one"],
        ["as_written", "As written"],
        ["persona", "In the persona’s own words"],
      ),
      setting("output_variable outputVar", "Variable for the reply", "line"),
    ),
    condition: kind(
      "Condition",
      GitFork,
      "Goes one way if it is true, and another if it is false.",
      choice(
        "logicType",
        "Decided by",
        ["keyword", "Words in the reply"],
        ["expression", "An expression"],
        ["sentiment", "The reply’s sentiment"],
        ["llm_judge", "A model"],
      ),
      ...only(
        "keyword",
        setting("conditionValue keyword", "Text to look for", "line", "In any letter case."),
        setting("keywords", "Or any of these", "lines", "One on each line."),
        setting("pattern", "Or a pattern", "line", "In RE2’s syntax."),
        setting("variable", "Variable to look in", "line", "The latest reply when empty."),
      ),
      ...only(
        "expression",
        setting("expression conditionValue", "Expression", "code", "Such as tries < 2."),
        LANGUAGE,
      ),
      ...only(
        "sentiment",
        choice(
          "conditionValue sentiment",
          "Sentiment",
          ["positive", "Positive"],
          ["negative", "Negative"],
          ["neutral", "Neutral"],
        ),
      ),
      ...only("llm_judge", setting("judgeCriteria criteria conditionValue", "What must be true", "text")),
    ),
    expectation: kind(
      "Expectation",
      ListChecks,
      "Scores the conversation so far. If it fails, so does the case.",
      setting("checks", "Checks", "checks"),
      setting("criteria", "Criteria", "text", "For the judge, in your own words."),
      setting("metrics", "Metrics", "metrics", "With commas between, such as task_completion, toxicity."),
      setting("threshold", "Threshold", "number", "The score that passes, from 0 to 1. 0.7 when empty."),
    ),
    end: kind(
      "End",
      Flag,
      "Finishes the path.",
      choice("passed", "Outcome", [true, "Passes, if its expectations do"], [false, "Fails the case"]),
      setting("outputTemplate", "Output", "text", READS),
    ),
    persona: kind(
      "Persona",
      UserRound,
      "Sets who the user is from here on.",
      setting("name", "Name", "line"),
      setting("role", "Role", "line"),
      setting("description", "Description", "text"),
      setting("prompt instructions", "Prompt", "text"),
    ),
    tool: kind(
      "Tool",
      Globe,
      "Calls a URL.",
      setting("endpointUrl url", "URL", "line", "Write a key as a secret’s name, never itself."),
      choice(
        "method",
        "Method",
        ...["GET", "POST", "PUT", "PATCH", "DELETE"].map((it): [string, string] => [it, it]),
      ),
      // biome-ignore lint/suspicious/noTemplateCurlyInString: that is how a secret is named
      setting("headers", "Headers", "json", 'Such as {"Authorization": "Bearer ${SHOP_KEY}"}.'),
      setting("bodyTemplate body", "Body", "code", `JSON. ${READS}`),
      setting("outputVar output_variable", "Variable for the response", "line"),
      setting("statusVar status_variable", "Variable for the status", "line", "With it, a 404 is no error."),
    ),
    code: kind(
      "Code",
      Code,
      "Runs a script, with no files or network.",
      LANGUAGE,
      setting("code", "Script", "code", "It sees each variable by its name."),
      setting("outputVars outputKeys", "Variables to keep", "names", "With commas between."),
      setting("output_variable outputVar", "Variable for what it prints", "line"),
      setting("timeout", "Time limit in seconds", "number", "At most 5."),
    ),
    transform: kind(
      "Transform",
      Braces,
      "Sets variables.",
      setting("variables transformSpec", "Variables", "json", 'Such as {"id": "{{order.id}}"}.'),
    ),
    wait: kind("Wait", Clock, "Pauses.", setting("duration seconds", "Seconds", "number", "5 when empty.")),
    trigger: kind("Trigger", Zap, "Begins, alone or just before the start.", FIRST_VARIABLES),
  }),
);

export const kindNamed = (name: string) =>
  KINDS.get(name) ?? kind(name || "No kind", CircleQuestionMark, "Choose a kind for this node.");

export const keyIn = (data: Keys, { keys }: Setting) =>
  keys.find((key) => textOf(data[key])) ?? keys[0] ?? "";

export function settingsOf(name: string, data: Keys): Setting[] {
  const logic = textOf(data.logicType).trim().toLowerCase() || "keyword";
  return kindNamed(name).settings.filter((it) => !it.logic || it.logic === logic);
}

/** The first thing that was typed into it. */
export const gistOf = (name: string, data: Keys) =>
  settingsOf(name, data)
    .filter((it) => ["line", "text", "code"].includes(it.form))
    .map((it) => textOf(data[keyIn(data, it)]).slice(0, 80))
    .find(Boolean);
