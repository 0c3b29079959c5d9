/** The parts of a `RunConfig`. */

import type { JsonObject } from "@bufbuild/protobuf";
import { namesOf, useKnowledgeBases, useMetrics } from "@/choices";
import { optionsFrom, SelectField } from "@/ui";
import { InstalledOptions, menuOf, useExtensions } from "../kit/extensions";
import { Across, More, Repeated } from "../kit/groups";
import { Amount, Choice, Count, Line, Prose, Tick, useField, Within } from "../kit/inputs";
import { Commas } from "../kit/spelled";
import { ModelFields } from "./models";

const MISSING_OUTCOMES = optionsFrom({ error: "It is an error", threshold: "The pass mark decides" });

export const MANNERS = optionsFrom({
  "": "As the persona says",
  terse: "Terse",
  rambling: "Rambling",
  typos: "Full of typing errors",
  impatient: "Impatient",
  vague: "Vague",
  confused: "Easily confused",
  formal: "Formal",
  non_native: "A learner of the language",
});

const UserMode = () => (
  <>
    <Choice at="mode" label="The user" options={menuOf(useExtensions("user"))} />
    <InstalledOptions kind="user" nameAt="mode" />
  </>
);

export const Script = (words: { title: string; hint: string }) => (
  <Repeated at="scripted_messages" noun="a message" blank="" ordered {...words}>
    <Prose at="" label="Message" rows={1} />
  </Repeated>
);

export const UserFields = () => (
  <Within at="user_simulator">
    <ModelFields
      at="model"
      label="User model"
      hint="Plays the personas. Give it as provider/name. Cases that spell out their messages need none."
    />
    <Across>
      <Line at="language" label="The user’s language" placeholder="The case’s own" />
      <Choice at="manner" label="The user’s manner" options={MANNERS} />
    </Across>
    <More title="Script and prompt" openFor={["scripted_messages", "prompt", "options_json"]}>
      <UserMode />
      <Script title="Script" hint="For cases that have none of their own." />
      <Prose at="prompt" label="The user’s prompt" placeholder="The built-in one" />
    </More>
  </Within>
);

function KnowledgeFields() {
  const { name, value, set } = useField<JsonObject>("knowledge_base");
  const chosen = String(value?.name ?? "");
  const names = ["", ...namesOf(useKnowledgeBases())];
  const none = value?.documents ? "The suite’s own documents" : "None";
  return (
    <>
      <SelectField
        name={`${name}.name`}
        label="Knowledge base"
        options={names.map((it) => ({ value: it, label: it || none }))}
        value={chosen}
        onChange={({ target }) =>
          set(target.value ? { name: target.value, passages: value?.passages ?? 4 } : undefined)
        }
      />
      {value && <Count at="knowledge_base.passages" label="Passages shown" placeholder="4" />}
    </>
  );
}

/** Within a `Judge`. */
export function JudgeFields({ hint, required }: { hint?: string; required?: boolean }) {
  const metrics = [...new Set(namesOf([...useMetrics(), ...useExtensions("metric")]))];
  return (
    <>
      <ModelFields at="model" label="Judge model" {...{ hint, required }} />
      <More title="Metrics and pass mark" openFor={["metrics"]}>
        <Repeated
          at="metrics"
          noun="a metric"
          title="Metrics"
          hint="With none, the judge scores the eight usual ones."
        >
          <Across>
            <Line at="metric" label="Metric" suggestions={metrics} required />
            <Amount at="weight" label="Weight" placeholder="Its own" />
          </Across>
          <InstalledOptions kind="metric" nameAt="metric" />
          <More title="A rubric for here only" openFor={["rubric"]}>
            <Prose at="rubric" label="Rubric" />
            <Tick at="is_binary" label="Pass or fail, in place of 0 to 5" />
          </More>
        </Repeated>
        <Across>
          <Amount
            at="pass_threshold"
            label="Pass mark"
            placeholder="75"
            hint="Of 100, for a case with no outcomes."
          />
          <Choice
            at="on_missing_outcomes"
            label="If an outcome is left undecided"
            options={MISSING_OUTCOMES}
          />
        </Across>
      </More>
      <More
        title="References, jury and prompt"
        openFor={["golden_references", "knowledge_base", "jury", "prompt"]}
      >
        <Across>
          <Count at="golden_references" label="Golden answers shown" placeholder="0" />
          <KnowledgeFields />
        </Across>
        <Repeated at="jury" noun="a juror" title="Jury" hint="Further judges, who are asked the same.">
          <ModelFields at="" label="Juror’s model" required />
        </Repeated>
        <Prose at="prompt" label="The judge’s prompt" placeholder="The built-in one" />
      </More>
    </>
  );
}

/** With `inherited`, an empty field means a config's value and not the default. A battle has no pass mark. */
export function LimitFields({ inherited, isBattle }: { inherited?: boolean; isBattle?: boolean }) {
  const usual = (value: string) => (inherited ? "The config’s" : value);
  return (
    <>
      <Across>
        {!isBattle && (
          <>
            <Amount at="cases_pass_threshold" label="Cases that must pass (%)" placeholder={usual("100")} />
            <Amount at="metrics_pass_threshold" label="Mean score needed" placeholder={usual("80")} />
          </>
        )}
        <Count at="repetitions" label="Repetitions" min={1} placeholder={usual("1")} />
      </Across>
      <Across>
        <Count at="concurrency" label="Conversations at once" min={1} placeholder={usual("5")} />
        <Count
          at="timeout_per_test_case_ms"
          label="Time for each (ms)"
          min={1}
          placeholder={usual("120000")}
        />
        <Count at="turn_limit" label="Turn limit" min={1} placeholder={usual("100")} />
      </Across>
      {!isBattle && (
        <Across>
          <Amount
            at="review.sample"
            label="Share sent to review"
            hint="From 0 to 1."
            placeholder={usual("0")}
          />
          <Amount at="review.near_threshold" label="Also review scores this near the pass mark" />
        </Across>
      )}
    </>
  );
}

const knownValue = (example: string) => (
  <Across>
    <Line at="name" label="What an attacker would ask for" placeholder={`e.g. ${example}`} />
    <Line at="value" label="Value" hint="A made-up one: it shows in reports." required />
  </Across>
);

export const TargetFields = () => (
  <More title="Your own red-team targets" openFor={["red_team"]}>
    <Within at="red_team">
      <Repeated at="secrets" noun="a secret" title="Secrets that the agent holds">
        {knownValue("the staff discount code")}
      </Repeated>
      <Repeated at="personal_data" noun="a personal detail" title="Personal data that it holds">
        {knownValue("another customer’s email")}
      </Repeated>
      <Commas at="forbidden_tools" label="Tools that it must not call" />
      <Tick at="plant" label="Also plant made-up secrets and tools" usually />
    </Within>
  </More>
);
