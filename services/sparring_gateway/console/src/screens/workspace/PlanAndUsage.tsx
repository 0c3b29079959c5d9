import { useIdentity, useQuery } from "@/api";
import { byId, LARGEST_PAGE } from "@/choices";
import { dateTime, figure, label } from "@/format";
import { type Plan, PlanService, type PlanSubscription, type QuotaUsage } from "@/gen";
import {
  actionsColumn,
  Badge,
  Card,
  CheckField,
  type Column,
  FormDialog,
  Loaded,
  Meter,
  optionalFigure,
  optionsFrom,
  QueryTable,
  SelectField,
  Stat,
  TextField,
  toast,
  type Values,
} from "@/ui";

const { getUsage, getPlanSubscription, listPlans, choosePlan, cancelPlan, grantPlan } = PlanService.method;
const QUOTAS: Record<string, string> = {
  runs: "Runs this month",
  scenarios: "Scenarios",
  workspaces: "Workspaces that you own",
};
const PERIODS = optionsFrom({ BILLING_PERIOD_MONTHLY: "Monthly", BILLING_PERIOD_ANNUAL: "Annual" });
const NEARLY_FULL = 0.8;

export function PlanAndUsage() {
  const usage = useQuery(getUsage, {});
  const subscription = useQuery(getPlanSubscription, {});
  return (
    <>
      <Loaded query={usage} what="the usage">
        {({ quotas }) => (
          <div className="stats">
            {quotas.map((it) => (
              <Quota key={it.quota} {...it} />
            ))}
          </div>
        )}
      </Loaded>
      <Loaded query={subscription} what="the plan">
        {(it) => <Plans subscription={it} />}
      </Loaded>
    </>
  );
}

function Quota({ quota, used, limit, resetsAt }: QuotaUsage) {
  const name = QUOTAS[quota] ?? label(quota);
  if (limit === undefined)
    return (
      <Stat label={name} value={figure(used)}>
        No limit
      </Stat>
    );
  const [value, total] = [Number(used), Number(limit)];
  const tone = value >= total ? "bad" : value >= NEARLY_FULL * total ? "unsure" : "info";
  const words = `${figure(used)} of ${figure(limit)}`;
  return (
    <Stat
      label={name}
      value={words}
      bar={<Meter label={words} total={Math.max(value, total)} parts={[{ value, tone }]} />}
    >
      {value >= total && "No more fit this plan. "}
      {resetsAt && `Starts again on ${dateTime(resetsAt)}`}
    </Stat>
  );
}

function termsOf({ periodEndsAt, renews, granted }: PlanSubscription): string {
  if (!periodEndsAt) return "The server’s default.";
  const course = `It ${renews ? "renews" : "ends"} on ${dateTime(periodEndsAt)}.`;
  return granted ? `Granted by the server’s operator. ${course}` : course;
}

function Plans({ subscription }: { subscription: PlanSubscription }) {
  const query = useQuery(listPlans, LARGEST_PAGE);
  const isOperators = useIdentity().workspace?.id === "default";
  const { plan: current, etag, renews, granted } = subscription;
  const limit = (header: string, quota: string): Column<Plan> => ({
    header,
    numeric: true,
    cell: ({ limits }) => (quota in limits ? figure(limits[quota]) : "No limit"),
  });
  const columns: Column<Plan>[] = [
    {
      header: "Plan",
      cell: (it) => (
        <>
          {it.name} {it.id === current?.id && <Badge tone="info">Current</Badge>}
        </>
      ),
    },
    limit("Runs a month", "runs"),
    { ...limit("Scenarios", "scenarios"), optional: true },
    { ...limit("Workspaces", "workspaces"), optional: true },
    optionalFigure("Also has", (it) => it.features.map(label).join(", ")),
    actionsColumn(
      (it) => it.offered && (it.id !== current?.id || !renews) && <Choose plan={it} etag={etag} />,
    ),
  ];
  const actions = (
    <>
      {renews && !granted && (
        <FormDialog
          label="Cancel the plan"
          submit="Let it run out"
          danger
          button={{ small: true }}
          needs={cancelPlan}
          given={{ etag }}
        >
          <p>It lasts until {dateTime(subscription.periodEndsAt)}. The server’s default plan follows.</p>
        </FormDialog>
      )}
      {isOperators && query.data && <Grant plans={query.data.plans} />}
    </>
  );
  const others = query.data?.plans.some((it) => it.offered)
    ? ""
    : " The server’s operator can grant another.";
  return (
    <Card title={`Plan: ${current?.name}`} hint={termsOf(subscription) + others} actions={actions} flush>
      <QueryTable label="Plans" columns={columns} query={query} rows="plans" />
    </Card>
  );
}

function Choose({ plan, etag }: { plan: Plan; etag: string }) {
  return (
    <FormDialog
      label="Choose"
      title={`Choose ${plan.name}`}
      submit="Subscribe"
      button={{ small: true }}
      needs={choosePlan}
      given={{ planId: plan.id, etag }}
    >
      <p>Its limits hold from now on. The server takes no payment.</p>
      <SelectField name="period" label="Period" options={PERIODS} />
    </FormDialog>
  );
}

function Grant({ plans }: { plans: Plan[] }) {
  async function grant(values: Values) {
    const { plan } = await values.send(grantPlan);
    toast(`${values.text("workspace_id")} is now on ${plan?.name}.`);
  }
  return (
    <FormDialog
      label="Grant a plan"
      submit="Grant"
      button={{ small: true }}
      needs={grantPlan}
      onSubmit={grant}
    >
      <TextField name="workspace_id" label="The workspace’s id" required />
      <SelectField name="plan_id" label="Plan" options={byId(plans)} />
      <SelectField name="period" label="Period" options={PERIODS} />
      <CheckField name="one_period_only" label="End it after one period" />
    </FormDialog>
  );
}
