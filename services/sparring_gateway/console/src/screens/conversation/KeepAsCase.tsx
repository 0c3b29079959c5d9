import { clone, create } from "@bufbuild/protobuf";
import { BookmarkPlus } from "lucide-react";
import { change, clientOf, useQuery } from "@/api";
import { caseLabel, splitAt } from "@/format";
import { CaseService } from "@/gen/sparring/v1/case_service_pb";
import { ResultService } from "@/gen/sparring/v1/result_service_pb";
import { type Case, CaseSchema, ExpectedOutcomeSchema } from "@/gen/sparring/v1/suite_pb";
import type { ConversationProps } from "@/screen";
import { FormDialog, optionsFrom, SelectField, TextArea, TextField, type Values } from "@/ui";
import { toastKept } from "../catalogue/cases/kept";

const { createCase } = CaseService.method;
const FIELD = "case.definition";
const USERS = optionsFrom({
  scripted: "Says the same words again",
  simulated: "Is played as in the original case",
});

const sentencesOf = (testCase: Case) =>
  testCase.expectedOutcomes.filter((it) => it.expectedJson === undefined);

/** The server's draft, with what was typed in the form. */
function edited(draft: Case, values: Values): Case {
  const kept = clone(CaseSchema, draft);
  kept.name = values.text(`${FIELD}.name`);
  kept.tags = values.list(`${FIELD}.tags`);
  const statements = splitAt(values.text(`${FIELD}.expected_outcomes`), "\n");
  kept.expectedOutcomes = [
    ...kept.expectedOutcomes.filter((it) => it.expectedJson !== undefined),
    ...statements.map((statement) => create(ExpectedOutcomeSchema, { statement })),
  ];
  return kept;
}

/** Its own component, so that the draft is asked for only once the dialog is open. */
function UserField(conversation: { runId?: string; conversationId?: string }) {
  const drafts = useQuery(ResultService.method.draftCase, conversation).data;
  return drafts?.scripted && <SelectField name="user" label="The user" options={USERS} />;
}

export function KeepAsCase({ testCase, result }: ConversationProps) {
  const { runId, conversationId } = result.conversation ?? {};
  async function keep(values: Values) {
    const { scripted, original } = await clientOf(ResultService).draftCase({ runId, conversationId });
    const draft = (values.text("user") !== "simulated" && scripted) || original;
    toastKept(await change(createCase, { case: { definition: draft && edited(draft, values) } }));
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
      <UserField runId={runId} conversationId={conversationId} />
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
