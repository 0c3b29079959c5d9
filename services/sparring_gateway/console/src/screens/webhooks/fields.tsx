/** What making a webhook and changing one share. */

import { invalid } from "@/api";
import type { WebhookEndpoint } from "@/gen";
import { Badge, CheckGroup, TextField, type Values } from "@/ui";

const EVENTS = "webhook.event_types";
const ALERTS = ["GateFailed", "ProductionConversationFailed"];
const EVENT_NAMES: Record<string, string> = {
  GateFailed: "A gate failed",
  ProductionConversationFailed: "A real conversation failed",
  RunRequested: "A run started",
  TurnProduced: "A turn was said",
  ConversationEnded: "A conversation ended",
  ConversationFailed: "A conversation broke off",
  VerdictReady: "A verdict was given",
  JudgingFailed: "The judge broke down",
  RunCompleted: "A run completed",
  RunFailed: "A run broke off",
  RunCancelled: "A run was cancelled",
  RunAmended: "A finished run changed",
};

export const eventInWords = (type: string) =>
  EVENT_NAMES[type] ?? (type === "WebhookTested" ? "A test" : type);

export const eventsOf = (webhook: WebhookEndpoint) => webhook.eventTypes.map(eventInWords).join(" · ");

export function EventsField({ format, chosen = ALERTS }: { format: string; chosen?: string[] }) {
  const options = (format === "slack" ? ALERTS : Object.keys(EVENT_NAMES)).map((value) => ({
    value,
    label: eventInWords(value),
    note: format !== "slack" && <code className="muted anywhere">{value}</code>,
  }));
  return <CheckGroup name={EVENTS} label="Events" options={options} chosen={chosen} />;
}

export function chosenEvents(values: Values) {
  const events = values.all(EVENTS);
  if (!events.length) throw invalid(EVENTS, "choose at least one");
  return events;
}

export const NameField = ({ name }: { name?: string }) => (
  <TextField name="webhook.name" label="Name" hint="What it is for." defaultValue={name} required />
);

export function State({ webhook }: { webhook: WebhookEndpoint }) {
  return (
    <span className="row">
      <Badge tone={webhook.paused ? "unsure" : "good"}>{webhook.paused ? "Paused" : "Active"}</Badge>
      {webhook.pendingCount > 0 && <Badge tone="info">{webhook.pendingCount} pending</Badge>}
      {webhook.failedCount > 0 && <Badge tone="bad">{webhook.failedCount} failed</Badge>}
    </span>
  );
}
