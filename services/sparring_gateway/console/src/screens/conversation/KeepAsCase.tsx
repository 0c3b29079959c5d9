import { BookmarkPlus } from "lucide-react";
import { change, clientOf, useQuery } from "@/api";
import { caseLabel } from "@/format";
import { type Case, CaseService, ResultService } from "@/gen";
import type { ConversationProps } from "@/screen";
import { FormDialog, optionsFrom, SelectField, TextArea, TextField, type Values } from "@/ui";
import { keptInWords, outcomeLines, outcomesFrom } from "../catalogue/cases/kept";

const { createCase } = CaseService.method;
const FIELD = "case.definition";
const USERS = optionsFrom({
  scripted: "Says the same words again",
  simulated: "Is played as in the original case",
});

/** The server's draft, with what was typed in the form. */
const edited = (draft: Case, values: Values): Case => ({
  ...draft,
  name: values.text(`${FIELD}.name`),
  tags: values.list(`${FIELD}.tags`),
  expectedOutcomes: outcomesFrom(values.text(`${FIELD}.expected_outcomes`), draft),
});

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
    return change(createCase, { case: { definition: draft && edited(draft, values) } });
  }
  return (
    <FormDialog
      label="Keep as a case"
      submit="Keep"
      button={{ icon: BookmarkPlus }}
      needs={createCase}
      onSubmit={keep}
      done={keptInWords}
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
        defaultValue={outcomeLines(testCase)}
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
