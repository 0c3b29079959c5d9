import { BookmarkPlus, Eye } from "lucide-react";
import { useState } from "react";
import { Link } from "react-router";
import { change, keepPreviousData, messageInWords, useQuery } from "@/api";
import { figure, readable, splitAt } from "@/format";
import { type DraftProductionCaseResponse, ProductionService } from "@/gen";
import { ActionButton, Folded, FormDialog, Loaded, Said, TextArea, TextField, toast, Warnings } from "@/ui";

const { draftProductionCase } = ProductionService.method;

function maskedInWords({ maskedCounts }: DraftProductionCaseResponse): string {
  const counts = Object.entries(maskedCounts).map(
    ([kind, count]) => `${kind.replaceAll("_", " ")} (${figure(count)})`,
  );
  return counts.length ? `Masked: ${counts.sort().join(", ")}.` : "Nothing was found to mask.";
}

export function DraftCase({ id }: { id: string }) {
  async function draft(choices: { name?: string; alsoMask?: string[] }) {
    const made = await change(draftProductionCase, { productionConversationId: id, ...choices });
    const link = <Link to={`/cases/${made.caseId}`}>{readable(made.draft?.name ?? "")}</Link>;
    const before = `was drafted from this conversation before, and is ${made.isUpdated ? "now up to date" : "left as it is"}.`;
    const notes = [maskedInWords(made), ...made.warnings.map(messageInWords)].join(" ");
    const news = made.isCreated ? `is now a draft in the catalogue. ${notes}` : before;
    toast(
      <>
        {link} {news}
      </>,
    );
  }
  return (
    <>
      <FormDialog
        label="Preview the draft"
        title="The draft case"
        submit="Add to the catalogue"
        wide
        button={{ icon: Eye }}
        needs={draftProductionCase}
        onSubmit={(values) =>
          draft({ name: values.text("name"), alsoMask: splitAt(values.text("also_mask"), "\n") })
        }
      >
        <Preview id={id} />
      </FormDialog>
      <ActionButton
        variant="primary"
        icon={BookmarkPlus}
        needs={draftProductionCase}
        action={() => draft({})}
      >
        Make a draft case
      </ActionButton>
    </>
  );
}

function Preview({ id }: { id: string }) {
  const [alsoMask, setAlsoMask] = useState<string[]>([]);
  const query = useQuery(
    draftProductionCase,
    { productionConversationId: id, validateOnly: true, alsoMask },
    { placeholderData: keepPreviousData },
  );
  return (
    <>
      <TextField name="name" label="Name" placeholder={query.data?.draft?.name} />
      <TextArea
        name="also_mask"
        label="Also mask"
        rows={2}
        hint="One a line: names and other details that are still below."
        onChange={(event) => setAlsoMask(splitAt(event.target.value, "\n"))}
      />
      <Loaded query={query} what="the draft">
        {(made) => {
          const { initialMessage, scriptedMessages = [], expectedToolCalls = [] } = made.draft ?? {};
          return (
            <section className="stack tight" aria-label="Preview">
              <Warnings warnings={made.warnings} />
              {made.caseId && (
                <p className="muted">
                  It has been drafted before. That case is updated, and keeps its masks and edits.
                </p>
              )}
              <h3>The user says</h3>
              {[initialMessage, ...scriptedMessages].map(
                (text, place) => text && <Said key={place} text={text} />,
              )}
              {expectedToolCalls.length > 0 && <h3>The tools answer</h3>}
              {expectedToolCalls.flatMap(({ tool, mockResponses }, call) =>
                mockResponses.map((it, place) => (
                  <Folded key={`${call} ${place}`} name={tool} text={it.responseJson} />
                )),
              )}
              <p className="muted small">{maskedInWords(made)}</p>
            </section>
          );
        }}
      </Loaded>
    </>
  );
}
