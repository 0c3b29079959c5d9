import { KeyRound, Plus } from "lucide-react";
import { change, useQuery } from "@/api";
import { capitalised } from "@/format";
import { type Secret, type SecretChange, SecretService } from "@/gen/sparring/v1/secret_service_pb";
import {
  Button,
  Card,
  type Column,
  Empty,
  FormDialog,
  Loaded,
  MessageDialog,
  Page,
  PagedTable,
  Table,
  TextField,
  Time,
  toast,
  useListing,
  type Values,
} from "@/ui";
import { useUrlState } from "@/url";
import { Actor } from "../../workspace/actors";
import { LARGEST_PAGE } from "../kit/choices";

const { setSecret, deleteSecret, listSecrets, listSecretChanges } = SecretService.method;

function SetSecret({ secret }: { secret?: Secret }) {
  async function store(values: Values) {
    const name = secret?.name ?? values.text("name");
    await change(setSecret, {
      name,
      value: values.text("value"),
      hosts: values.list("hosts"),
      etag: secret?.etag,
    });
    toast(`Stored. Write \${${name}} where the key belongs.`);
  }
  return (
    <FormDialog
      label={secret ? "Replace" : "New secret"}
      title={secret && `Replace ${secret.name}`}
      submit="Store"
      button={secret ? { small: true } : { variant: "primary", icon: Plus }}
      needs={setSecret}
      onSubmit={store}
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
        onSubmit={() => change(deleteSecret, { name: secret.name })}
      >
        <p className="catalogue-name">Whatever uses {secret.name} fails until it is set again.</p>
      </FormDialog>
    </div>
  );
}

const COLUMNS: Column<Secret>[] = [
  { header: "Name", cell: (it) => <code className="catalogue-name">{it.name}</code> },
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
      <Loaded query={query} what="the history">
        {({ changes }) => <Table label="Changes" columns={CHANGES} rows={changes} />}
      </Loaded>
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
        <PagedTable
          label="Secrets"
          columns={COLUMNS}
          listing={listing}
          rows="secrets"
          rowKey={(it) => it.name}
        >
          <Empty title="No secrets yet" icon={KeyRound}>
            Add one with “New secret”. A key that you type into a model or an agent is kept here too.
          </Empty>
        </PagedTable>
      </Card>
      {url.get("history") && (
        <Changes name={url.get("history")} onClose={() => url.set({ history: "" }, { keepPage: true })} />
      )}
    </Page>
  );
}
