import { Plus, Webhook } from "lucide-react";
import { useState } from "react";
import { Link, useNavigate } from "react-router";
import { change, useQuery } from "@/api";
import { readable } from "@/format";
import {
  type CreateWebhookResponse,
  type WebhookEndpoint,
  WebhookService,
} from "@/gen/sparring/v1/webhook_service_pb";
import {
  Card,
  type Column,
  Empty,
  FormDialog,
  Loaded,
  Page,
  Pager,
  SelectField,
  Table,
  TextField,
  type Values,
} from "@/ui";
import { usePaging } from "@/url";
import { ShownOnce } from "../workspace/access";
import { chosenEvents, EventsField, NameField, State } from "./fields";

const { listWebhooks, createWebhook } = WebhookService.method;
const FORMATS = [
  { value: "json", label: "JSON, for a program" },
  { value: "slack", label: "Slack messages" },
];

const COLUMNS: Column<WebhookEndpoint>[] = [
  {
    header: "Name",
    cell: (it) => (
      <Link className="clamp" to={`/webhooks/${it.id}`}>
        {readable(it.name)}
      </Link>
    ),
  },
  { header: "Host", optional: true, cell: (it) => <span className="webhooks-text">{it.host}</span> },
  { header: "Events", optional: true, cell: (it) => it.eventTypes.join(", ") },
  { header: "State", cell: (it) => <State webhook={it} /> },
];

export function WebhookList() {
  const paging = usePaging();
  const query = useQuery(listWebhooks, { pageToken: paging.token });
  return (
    <Page
      title="Webhooks"
      subtitle="Send this workspace’s events to a URL, or its failures to Slack."
      actions={<NewWebhook />}
    >
      <Card flush>
        <Loaded query={query} what="the webhooks">
          {({ webhooks, nextPageToken }) =>
            webhooks.length || paging.number ? (
              <>
                <Table label="Webhooks" columns={COLUMNS} rows={webhooks} rowKey={(it) => it.id} />
                <Pager paging={paging} next={nextPageToken} />
              </>
            ) : (
              <Empty title="No webhooks yet" icon={Webhook}>
                An owner makes one with New webhook, for example to hear when a gate fails.
              </Empty>
            )
          }
        </Loaded>
      </Card>
    </Page>
  );
}

function NewWebhook() {
  const navigate = useNavigate();
  const [made, setMade] = useState<CreateWebhookResponse>();
  const open = ({ webhook }: CreateWebhookResponse) => navigate(`/webhooks/${webhook?.id}`);
  async function make(values: Values) {
    const webhook = {
      name: values.text("webhook.name"),
      url: values.text("webhook.url"),
      format: values.text("webhook.format"),
      eventTypes: chosenEvents(values),
    };
    const answer = await change(createWebhook, { webhook });
    // Slack checks no signature.
    if (webhook.format === "slack") await open(answer);
    else setMade(answer);
  }
  return (
    <>
      <FormDialog
        label="New webhook"
        submit="Make the webhook"
        wide
        button={{ icon: Plus, variant: "primary" }}
        needs={createWebhook}
        onSubmit={make}
      >
        <NewFields />
      </FormDialog>
      {made && (
        <ShownOnce title="The signing secret" secret={made.secret} onClose={() => open(made)}>
          With it, any Standard Webhooks library checks that a request came from here.
        </ShownOnce>
      )}
    </>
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
