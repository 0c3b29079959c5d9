import { useState } from "react";
import { useParams } from "react-router";
import { change, useQuery } from "@/api";
import { capitalised } from "@/format";
import { type WebhookEndpoint, WebhookService } from "@/gen";
import {
  ActionButton,
  Card,
  DialogButton,
  Facts,
  Form,
  FormDialog,
  Notice,
  Page,
  PendingPage,
  TextField,
  Time,
  toast,
  type Values,
} from "@/ui";
import { ShownOnce } from "../workspace/access";
import { Actor } from "../workspace/actors";
import { Deliveries, LIVE_MS } from "./Deliveries";
import { chosenEvents, EventsField, eventsOf, NameField, State } from "./fields";

const { getWebhook, updateWebhook, deleteWebhook, testWebhook, rotateWebhookSecret } = WebhookService.method;
const TRAIL = [{ label: "Webhooks", to: "/webhooks" }];

interface Props {
  webhook: WebhookEndpoint;
}

export function WebhookPage() {
  const query = useQuery(getWebhook, { webhookId: useParams().webhookId }, { refetchInterval: LIVE_MS });
  const webhook = query.data;
  if (!webhook) return <PendingPage title="Webhook" trail={TRAIL} query={query} />;
  return (
    <Page
      title={webhook.name}
      trail={TRAIL}
      badges={<State webhook={webhook} />}
      actions={<Actions webhook={webhook} />}
    >
      {webhook.paused && (
        <Notice tone="unsure">
          {webhook.pausedReason && `Paused because ${webhook.pausedReason}. `}
          Events that happen during a pause are never sent.
        </Notice>
      )}
      <Card>
        <Facts
          items={[
            ["Host", webhook.host],
            ["Format", webhook.format === "slack" ? "Slack messages" : "JSON"],
            ["Events", eventsOf(webhook)],
            ["Made by", <Actor key="by" actor={webhook.createdBy} />],
            ["Made", <Time key="at" time={webhook.createdAt} />],
          ]}
        />
      </Card>
      <Deliveries webhook={webhook} />
    </Page>
  );
}

function Actions({ webhook }: Props) {
  const { id, paused } = webhook;
  async function test() {
    const error = (await change(testWebhook, { webhookId: id })).attempts[0]?.error;
    toast(error ? `${capitalised(error)}.` : "The test was delivered.", error ? "bad" : "good");
  }
  const togglePause = () =>
    change(updateWebhook, { webhook: { id, paused: !paused }, updateMask: { paths: ["paused"] } });
  return (
    <>
      <ActionButton needs={testWebhook} action={test}>
        Send a test
      </ActionButton>
      <DialogButton label="Edit" title="Edit the webhook" wide needs={updateWebhook}>
        {(close) => <EditForm webhook={webhook} close={close} />}
      </DialogButton>
      <ActionButton needs={updateWebhook} action={togglePause}>
        {paused ? "Resume" : "Pause"}
      </ActionButton>
      {webhook.format !== "slack" && <Rotate webhook={webhook} />}
      <FormDialog
        label="Delete"
        title="Delete this webhook?"
        submit="Delete webhook"
        danger
        needs={deleteWebhook}
        given={{ webhookId: id }}
        leadsTo={() => "/webhooks"}
      >
        <p>Its delivery log goes with it, and events that still wait are never sent.</p>
      </FormDialog>
    </>
  );
}

function EditForm({ webhook, close }: Props & { close(): void }) {
  // As it was when the dialog opened, though the page reads it again.
  const [before] = useState(webhook);
  // Only what was edited, so that it undoes nothing that someone else has saved meanwhile.
  async function save(values: Values) {
    const [name, url] = [values.text("webhook.name"), values.text("webhook.url")];
    const eventTypes = chosenEvents(values);
    const isEdited = {
      name: name !== before.name,
      url: !!url,
      event_types: String(eventTypes.toSorted()) !== String(before.eventTypes.toSorted()),
    };
    const paths = Object.entries(isEdited).flatMap(([path, isSo]) => (isSo ? path : []));
    if (paths.length)
      await change(updateWebhook, {
        webhook: { id: before.id, name, url, eventTypes },
        updateMask: { paths },
      });
  }
  return (
    <Form needs={updateWebhook} submit="Save" onSubmit={save} onSent={close} onCancel={close}>
      <NameField name={before.name} />
      <TextField
        name="webhook.url"
        label="New URL"
        hint={`Leave it empty to keep the one at ${before.host}.`}
      />
      <EventsField format={before.format} chosen={before.eventTypes} />
    </Form>
  );
}

const Rotate = ({ webhook }: Props) => (
  <FormDialog
    label="New secret"
    title="Replace the signing secret?"
    submit="Replace it"
    needs={rotateWebhookSecret}
    given={{ webhookId: webhook.id }}
    followUp={({ secret }, close) => (
      <ShownOnce title="The new signing secret" secret={secret} onClose={close}>
        Give it to the receiver within 24 hours.
      </ShownOnce>
    )}
  >
    <p>For 24 hours, requests are signed with both the present secret and the new one.</p>
  </FormDialog>
);
