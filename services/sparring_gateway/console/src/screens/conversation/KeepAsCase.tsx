import { clone, create } from "@bufbuild/protobuf";
import { BookmarkPlus } from "lucide-react";
import { change } from "@/api";
import { caseLabel } from "@/format";
import { CaseService } from "@/gen/sparring/v1/case_service_pb";
import type { Turn } from "@/gen/sparring/v1/conversation_pb";
import { type Case, CaseSchema, ExpectedOutcomeSchema } from "@/gen/sparring/v1/suite_pb";
import type { ConversationProps } from "@/screen";
import { FormDialog, SelectField, TextArea, TextField, toast, type Values } from "@/ui";

const { createCase } = CaseService.method;
const FIELD = "case.definition";
const USERS = [
  { value: "scripted", label: "Says the same words again" },
  { value: "simulated", label: "Is played as in the original case" },
];

/** What the user said, after any history that the case began with. */
function scriptOf(testCase: Case, transcript: Turn[]): string[] {
  const said = (turns: Turn[]) =>
    turns.flatMap(({ role, content }) => (role === "user" && content ? [content] : []));
  return said(transcript).slice(said(testCase.history).length);
}

const sentencesOf = (testCase: Case) =>
  testCase.expectedOutcomes.filter((it) => it.expectedJson === undefined);

function caseFrom({ testCase, result }: ConversationProps, values: Values): Case {
  const kept = clone(CaseSchema, testCase);
  Object.assign(kept, { id: "", status: "active", references: [], repetitions: undefined });
  kept.name = values.text(`${FIELD}.name`);
  kept.tags = values.list(`${FIELD}.tags`);
  const statements = values
    .text(`${FIELD}.expected_outcomes`)
    .split("\n")
    .map((line) => line.trim())
    .filter(Boolean);
  kept.expectedOutcomes = [
    ...kept.expectedOutcomes.filter((it) => it.expectedJson !== undefined),
    ...statements.map((statement) => create(ExpectedOutcomeSchema, { statement })),
  ];
  if (values.text("user") === "scripted") {
    const opener = result.transcript.find(({ role }) => role !== "system");
    const agentOpens = !testCase.history.length && opener?.role === "assistant";
    kept.firstTurn = agentOpens ? "agent" : "user";
    kept.scriptedMessages = scriptOf(testCase, result.transcript);
    kept.initialMessage = undefined;
    kept.maxTurns = kept.scriptedMessages.length + Number(agentOpens);
  }
  return kept;
}

export function KeepAsCase(props: ConversationProps) {
  const { testCase, result } = props;
  const canScript = !testCase.kind.case && scriptOf(testCase, result.transcript).length > 0;
  async function keep(values: Values) {
    const { definition, warnings } = await change(createCase, {
      case: { definition: caseFrom(props, values) },
    });
    toast([`“${definition?.name}” is now in the catalogue.`, ...warnings].join(" "));
  }
  return (
    <FormDialog
      label="Keep as a case"
      submit="Keep"
      button={{ icon: BookmarkPlus }}
      needs={createCase}
      onSubmit={keep}
    >
      <TextField
        name={`${FIELD}.name`}
        label="Name"
        defaultValue={`${caseLabel(testCase.name)} (kept)`}
        required
      />
      {canScript && <SelectField name="user" label="The user" options={USERS} />}
      <TextArea
        name={`${FIELD}.expected_outcomes`}
        label="What should happen"
        hint="One outcome a line, for the judge. The case’s checks and expected tool calls are kept too."
        defaultValue={sentencesOf(testCase)
          .map((it) => it.statement.replaceAll("\n", " "))
          .join("\n")}
      />
      <TextField
        name={`${FIELD}.tags`}
        label="Tags"
        hint="Separated by commas."
        defaultValue={testCase.tags.join(", ")}
      />
    </FormDialog>
  );
}
