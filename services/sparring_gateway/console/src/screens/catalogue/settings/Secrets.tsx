import { KeyRound, Plus } from "lucide-react";
import { change, useQuery } from "@/api";
import { LARGEST_PAGE } from "@/choices";
import { capitalised } from "@/format";
import { type Secret, type SecretChange, SecretService } from "@/gen";
import {
  Button,
  Card,
  type Column,
  Empty,
  FormDialog,
  MessageDialog,
  Page,
  QueryTable,
  TextField,
  Time,
  useListing,
  type Values,
} from "@/ui";
import { useUrlState } from "@/url";
import { Actor } from "../../workspace/actors";

const { setSecret, deleteSecret, listSecrets, listSecretChanges } = SecretService.method;

function SetSecret({ secret }: { secret?: Secret }) {
  const store = (values: Values) =>
    change(setSecret, {
      name: secret?.name ?? values.text("name"),
      value: values.text("value"),
      hosts: values.list("hosts"),
      etag: secret?.etag,
    });
  return (
    <FormDialog
      label={secret ? "Replace" : "New secret"}
      title={secret && `Replace ${secret.name}`}
      submit="Store"
      button={secret ? { small: true } : { variant: "primary", icon: Plus }}
      needs={setSecret}
      onSubmit={store}
      done={({ name }) => `Stored. Write \${${name}} where the key belongs.`}
    >
      {!secret && (
        <TextField
          name="name"
          label="Name"
          hint="Letters, digits and underscores. A secret of that name is replaced."
          required
        />
      )}
      <TextField
        name="value"
        label="Value"
        type="password"
        autoComplete="new-password"
        hint="Nobody can read it again."
        required
      />
      <TextField
        name="hosts"
        label="Hosts"
        defaultValue={secret?.hosts.join(", ")}
        placeholder="e.g. api.openai.com"
        hint="It is sent only to these. Separated by commas."
        required
      />
    </FormDialog>
  );
}

function Buttons({ secret }: { secret: Secret }) {
  const url = useUrlState();
  return (
    <div className="row end">
      <Button small onClick={() => url.set({ history: secret.name }, { keepPage: true })}>
        History
      </Button>
      <SetSecret secret={secret} />
      <FormDialog
        label="Delete"
        title="Delete this secret?"
        submit="Delete secret"
        danger
        button={{ small: true }}
        needs={deleteSecret}
        given={{ name: secret.name }}
      >
        <p className="anywhere">Whatever uses {secret.name} fails until it is set again.</p>
      </FormDialog>
    </div>
  );
}

const COLUMNS: Column<Secret>[] = [
  { header: "Name", cell: (it) => <code className="anywhere">{it.name}</code> },
  { header: "Sent only to", optional: true, cell: (it) => it.hosts.join(", ") },
  { header: "Changed", optional: true, cell: (it) => <Time time={it.updatedAt} /> },
  { header: "Actions", unlabelled: true, cell: (it) => <Buttons secret={it} /> },
];

const CHANGES: Column<SecretChange>[] = [
  { header: "Change", cell: (it) => capitalised(it.action) },
  { header: "By", cell: (it) => <Actor actor={it.actor} /> },
  { header: "Hosts", cell: (it) => it.hosts.join(", ") },
  { header: "When", cell: (it) => <Time time={it.time} /> },
];

function Changes({ name, onClose }: { name: string; onClose(): void }) {
  const query = useQuery(listSecretChanges, { name, ...LARGEST_PAGE });
  return (
    <MessageDialog title={`History of ${name}`} wide onClose={onClose}>
      <QueryTable label="Changes" columns={CHANGES} query={query} rows="changes" what="the history" />
    </MessageDialog>
  );
}

export function Secrets() {
  const url = useUrlState();
  const listing = useListing(listSecrets, {});
  return (
    <Page
      title="Secrets"
      subtitle={`Keys that models, agents and webhooks refer to as \${NAME}. A value goes in and never comes out.`}
      actions={<SetSecret />}
    >
      <Card flush>
        <QueryTable label="Secrets" columns={COLUMNS} {...listing} rows="secrets" rowKey={(it) => it.name}>
          <Empty title="No secrets yet" icon={KeyRound}>
            Add one with “New secret”. A key that you type into a model or an agent is kept here too.
          </Empty>
        </QueryTable>
      </Card>
      {url.get("history") && (
        <Changes name={url.get("history")} onClose={() => url.set({ history: "" }, { keepPage: true })} />
      )}
    </Page>
  );
}
