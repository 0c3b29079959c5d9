import { timestampFromMs, timestampMs } from "@bufbuild/protobuf/wkt";
import { KeyRound, Plus } from "lucide-react";
import { readable } from "@/format";
import { type ApiKey, ApiKeyService, Role } from "@/gen";
import {
  actionsColumn,
  Card,
  type Column,
  Empty,
  FormDialog,
  QueryTable,
  SelectField,
  StatusBadge,
  TextField,
  Time,
  useListing,
  type Values,
} from "@/ui";
import { RoleField, roleLabel, ShownOnce } from "./access";
import { useActorName } from "./actors";

const { listApiKeys, createApiKey, revokeApiKey } = ApiKeyService.method;
const DAY_MS = 86_400_000;
const LIFETIMES = [
  { value: "", label: "Never" },
  ...[7, 30, 90, 365].map((days) => ({ value: String(days), label: `In ${days} days` })),
];

function stateOf({ revokedAt, expiresAt }: ApiKey) {
  if (revokedAt) return "revoked";
  return expiresAt && timestampMs(expiresAt) <= Date.now() ? "expired" : "active";
}

export function Keys() {
  const listing = useListing(listApiKeys, {});
  const nameOf = useActorName();
  const columns: Column<ApiKey>[] = [
    { header: "Name", cell: (it) => <span className="clamp">{readable(it.name)}</span> },
    { header: "Role", cell: (it) => roleLabel(it.role) },
    { header: "State", cell: (it) => <StatusBadge status={stateOf(it)} /> },
    { header: "Made by", optional: true, cell: (it) => nameOf(it.createdBy) },
    { header: "Made", optional: true, cell: (it) => <Time time={it.createdAt} /> },
    {
      header: "Expires",
      optional: true,
      cell: (it) => (it.expiresAt ? <Time time={it.expiresAt} /> : "Never"),
    },
    actionsColumn((it) => stateOf(it) === "active" && <Revoke apiKey={it} />),
  ];
  return (
    <Card title="API keys" hint="Each gives a program one role in this workspace." actions={<NewKey />} flush>
      <QueryTable label="API keys" columns={columns} {...listing} rows="apiKeys" what="the keys">
        <Empty title="No keys yet" icon={KeyRound}>
          Make one with New key, for CI, the command line or the SDK.
        </Empty>
      </QueryTable>
    </Card>
  );
}

function make(values: Values) {
  const days = values.number("api_key.expires_at");
  const expiresAt = days ? timestampFromMs(Date.now() + days * DAY_MS) : undefined;
  return values.send(createApiKey, { apiKey: { expiresAt } });
}

const NewKey = () => (
  <FormDialog
    label="New key"
    submit="Make the key"
    button={{ icon: Plus, variant: "primary", small: true }}
    needs={createApiKey}
    onSubmit={make}
    followUp={({ secret }, close) => (
      <ShownOnce title="Your new key" secret={secret} onClose={close}>
        Programs read it from SPARRING_API_KEY, and the server’s address from SPARRING_SERVER.
      </ShownOnce>
    )}
  >
    <TextField name="api_key.name" label="Name" hint="What will use it, such as CI." required />
    <RoleField name="api_key.role" role={Role.EDITOR} />
    <SelectField name="api_key.expires_at" label="Expires" options={LIFETIMES} />
  </FormDialog>
);

function Revoke({ apiKey }: { apiKey: ApiKey }) {
  return (
    <FormDialog
      label="Revoke"
      title={`Revoke ${readable(apiKey.name)}?`}
      submit="Revoke the key"
      danger
      button={{ small: true }}
      needs={revokeApiKey}
      given={{ keyId: apiKey.id }}
    >
      <p>Whatever uses it is refused from its next call on. This cannot be undone.</p>
    </FormDialog>
  );
}
