import { Plus, Webhook } from "lucide-react";
import { useState } from "react";
import { Link, useNavigate } from "react-router";
import { change } from "@/api";
import { readable } from "@/format";
import { type CreateWebhookResponse, type WebhookEndpoint, WebhookService } from "@/gen";
import {
  Card,
  type Column,
  Empty,
  FormDialog,
  optionsFrom,
  Page,
  QueryTable,
  SelectField,
  TextField,
  useListing,
  type Values,
} from "@/ui";
import { ShownOnce } from "../workspace/access";
import { chosenEvents, EventsField, eventsOf, NameField, State } from "./fields";

const { listWebhooks, createWebhook } = WebhookService.method;
const FORMATS = optionsFrom({ json: "JSON, for a program", slack: "Slack messages" });

const COLUMNS: Column<WebhookEndpoint>[] = [
  {
    header: "Name",
    cell: (it) => (
      <Link className="clamp" to={`/webhooks/${it.id}`}>
        {readable(it.name)}
      </Link>
    ),
  },
  { header: "Host", optional: true, cell: (it) => <span className="anywhere">{it.host}</span> },
  { header: "Events", optional: true, cell: eventsOf },
  { header: "State", cell: (it) => <State webhook={it} /> },
];

export function WebhookList() {
  const listing = useListing(listWebhooks, {});
  return (
    <Page
      title="Webhooks"
      subtitle="Send this workspace’s events to a URL, or its failures to Slack."
      actions={<NewWebhook />}
    >
      <Card flush>
        <QueryTable label="Webhooks" columns={COLUMNS} {...listing} rows="webhooks">
          <Empty title="No webhooks yet" icon={Webhook}>
            An owner makes one with New webhook, for example to hear when a gate fails.
          </Empty>
        </QueryTable>
      </Card>
    </Page>
  );
}

function NewWebhook() {
  const navigate = useNavigate();
  const open = ({ webhook }: CreateWebhookResponse) => navigate(`/webhooks/${webhook?.id}`);
  async function make(values: Values) {
    const webhook = {
      name: values.text("webhook.name"),
      url: values.text("webhook.url"),
      format: values.text("webhook.format"),
      eventTypes: chosenEvents(values),
    };
    const made = await change(createWebhook, { webhook });
    // Slack checks no signature.
    if (webhook.format === "slack") await open(made);
    else return made;
  }
  const showSecret = (made?: CreateWebhookResponse) =>
    made && (
      <ShownOnce title="The signing secret" secret={made.secret} onClose={() => open(made)}>
        With it, any Standard Webhooks library checks that a request came from here.
      </ShownOnce>
    );
  return (
    <FormDialog
      label="New webhook"
      submit="Make the webhook"
      wide
      button={{ icon: Plus, variant: "primary" }}
      needs={createWebhook}
      onSubmit={make}
      followUp={showSecret}
    >
      <NewFields />
    </FormDialog>
  );
}

function NewFields() {
  const [format, setFormat] = useState("json");
  return (
    <>
      <NameField />
      <TextField
        name="webhook.url"
        label="URL"
        hint="It is stored encrypted. Afterwards only its host is shown."
        onChange={({ target }) => target.value.includes("//hooks.slack.com/services/") && setFormat("slack")}
        required
      />
      <SelectField
        name="webhook.format"
        label="Format"
        options={FORMATS}
        value={format}
        onChange={({ target }) => setFormat(target.value)}
      />
      <EventsField format={format} />
    </>
  );
}
