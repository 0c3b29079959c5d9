import { change, keepPreviousData } from "@/api";
import { ABSENT, capitalised, counted, dateTime, duration, label } from "@/format";
import { type WebhookAttempt, type WebhookDelivery, type WebhookEndpoint, WebhookService } from "@/gen";
import {
  ActionButton,
  actionsColumn,
  Button,
  Card,
  type Column,
  Empty,
  Facts,
  MessageDialog,
  optionalFigure,
  optionsNamed,
  QueryTable,
  RunLink,
  SelectFilter,
  StatusBadge,
  Table,
  Time,
  useListing,
} from "@/ui";
import { useUrlState } from "@/url";
import { eventInWords } from "./fields";

const { listWebhookDeliveries, retryWebhookDeliveries } = WebhookService.method;
export const LIVE_MS = 2000;
const STATUSES = optionsNamed("pending", "delivered", "failed");

const outcomeOf = (attempt?: WebhookAttempt) =>
  attempt ? capitalised(attempt.error) || `HTTP ${attempt.httpStatus}` : ABSENT;

const ATTEMPTS: Column<WebhookAttempt>[] = [
  { header: "When", cell: (it) => dateTime(it.time) },
  { header: "Outcome", cell: outcomeOf },
  { header: "Took", numeric: true, cell: (it) => duration(it.durationMs) },
];

export function Deliveries({ webhook }: { webhook: WebhookEndpoint }) {
  const url = useUrlState();
  const webhookId = webhook.id;
  const listing = useListing(
    listWebhookDeliveries,
    { webhookId, status: url.get("status") },
    { placeholderData: keepPreviousData, refetchInterval: LIVE_MS },
  );
  const show = (delivery: string) => url.set({ delivery }, { keepPage: true });
  const shown = listing.query.data?.deliveries.find((it) => it.id === url.get("delivery"));
  const columns: Column<WebhookDelivery>[] = [
    { header: "Event", cell: (it) => eventInWords(it.eventType) },
    { header: "Status", cell: (it) => <StatusBadge status={it.status} /> },
    { header: "When", optional: true, cell: (it) => <Time time={it.eventTime} /> },
    { header: "Run", optional: true, cell: (it) => (it.runId ? <RunLink runId={it.runId} /> : ABSENT) },
    optionalFigure("Attempts", (it) => it.attemptCount),
    { header: "Last outcome", optional: true, cell: (it) => outcomeOf(it.attempts.at(-1)) },
    actionsColumn((it) => (
      <Button small onClick={() => show(it.id)}>
        Details
      </Button>
    )),
  ];
  const actions = (
    <>
      <SelectFilter name="status" label="Status" none="Any status" options={STATUSES} />
      {webhook.pendingCount + webhook.failedCount > 0 && (
        <ActionButton
          needs={retryWebhookDeliveries}
          action={() => change(retryWebhookDeliveries, { webhookId })}
          done="They are queued."
        >
          Retry undelivered
        </ActionButton>
      )}
    </>
  );
  return (
    <Card title="Deliveries" hint="Newest first, for 14 days." actions={actions} flush>
      <QueryTable label="Deliveries" columns={columns} {...listing} rows="deliveries">
        <Empty title="No deliveries">Each event that is sent shows here, with what became of it.</Empty>
      </QueryTable>
      {shown && <Details webhookId={webhookId} delivery={shown} onClose={() => show("")} />}
    </Card>
  );
}

interface DetailsProps {
  webhookId: string;
  delivery: WebhookDelivery;
  onClose(): void;
}

function Details({ webhookId, delivery, onClose }: DetailsProps) {
  const { id, attempts, attemptCount } = delivery;
  const again = (
    <ActionButton
      needs={retryWebhookDeliveries}
      action={() => change(retryWebhookDeliveries, { webhookId, deliveryId: id })}
      done="It is queued."
    >
      Send again
    </ActionButton>
  );
  return (
    <MessageDialog title={eventInWords(delivery.eventType)} wide onClose={onClose} action={again}>
      <Facts
        items={[
          ["Type", <code key="type">{delivery.eventType}</code>],
          ["Header webhook-id", <code key="id">{id}</code>],
          ["Status", `${label(delivery.status)}, after ${counted(attemptCount, "attempt")}`],
          ["Next attempt", delivery.nextAttemptAt && `Not before ${dateTime(delivery.nextAttemptAt)}`],
        ]}
      />
      {attempts.length > 0 && <Table label="Last attempts" columns={ATTEMPTS} rows={attempts} />}
    </MessageDialog>
  );
}
