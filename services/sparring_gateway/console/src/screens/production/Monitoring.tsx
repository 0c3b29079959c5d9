import { DownloadCloud, Radio } from "lucide-react";
import { useState } from "react";
import { change, clientOf, messageInWords, skipToken, useQuery } from "@/api";
import { namesOf, useAgentsQuery, useMetrics } from "@/choices";
import { counted, dollars, figure, label, nanoDollars, percent, readable } from "@/format";
import { type Monitor, ProductionService } from "@/gen";
import {
  ActionButton,
  Card,
  CheckGroup,
  CountField,
  EmptyCard,
  Form,
  Loaded,
  Notice,
  NumberField,
  Stat,
  TextArea,
  TextField,
  toast,
  type Values,
} from "@/ui";
import { useUrlState } from "@/url";
import { outcomeLines } from "../catalogue/cases/kept";
import { useExtensions } from "../catalogue/kit/extensions";
import { bannedPhrases, monitorFrom, otherChecks, USUAL_THRESHOLD } from "./monitorFields";
import { AgentFilter } from "./ProductionPage";

const { getMonitor, setMonitor, fetchLangfuse } = ProductionService.method;

export function Monitoring() {
  const agentId = useUrlState().get("agent");
  const agents = useAgentsQuery().data;
  // Never from the cache: the form keeps what it began with.
  const query = useQuery(getMonitor, agentId ? { agentId } : skipToken, { gcTime: 0 });
  const hasLangfuse = agents?.find((it) => it.slug === agentId)?.traces?.provider === "langfuse";
  async function fetchNow() {
    const { productionConversationIds: ids, problems } = await change(fetchLangfuse, { agentId });
    const news = [`Fetched ${counted(ids.length, "conversation")}.`, ...problems.map(messageInWords)];
    toast(news.join(" "), problems.length ? "bad" : "good");
  }
  return (
    <>
      <div className="row between">
        <AgentFilter none="Choose an agent" />
        {hasLangfuse && (
          <ActionButton icon={DownloadCloud} needs={fetchLangfuse} action={fetchNow}>
            Fetch from Langfuse
          </ActionButton>
        )}
      </div>
      {agentId ? (
        <Loaded query={query} what="the monitor">
          {(monitor) => (
            <>
              <Spending monitor={monitor} />
              <Settings key={agentId} agentId={agentId} monitor={monitor} />
            </>
          )}
        </Loaded>
      ) : (
        <EmptyCard flush title={agents?.length === 0 ? "No agents yet" : "Choose an agent"} icon={Radio}>
          Each agent of the catalogue can have a monitor, which judges its real conversations as they arrive.
        </EmptyCard>
      )}
    </>
  );
}

function Spending({ monitor }: { monitor: Monitor }) {
  const { etag, sampleRate, judgedCount, dailyLimit, costNanoUsd, dailyCostLimitUsd, fetchError } = monitor;
  return (
    <>
      {fetchError && (
        <Notice tone="unsure" title="Langfuse could not be read">
          {messageInWords(fetchError)}
        </Notice>
      )}
      {etag ? (
        <div className="stats">
          <Stat label="Sample" value={percent(sampleRate)}>
            {sampleRate ? "Judged as they arrive" : "Judged only on request"}
          </Stat>
          <Stat label="Sent to the judge in 24 hours" value={figure(judgedCount)}>
            Of at most {figure(dailyLimit)}
          </Stat>
          <Stat label="Spent in 24 hours" value={nanoDollars(costNanoUsd)}>
            {dailyCostLimitUsd ? `Of at most ${dollars(dailyCostLimitUsd)}` : "On calls with a known price"}
          </Stat>
        </div>
      ) : (
        <Notice>
          This agent has no monitor, so nothing is judged. Give it a judge or a phrase to avoid, and save.
        </Notice>
      )}
    </>
  );
}

function Settings({ agentId, monitor: stored }: { agentId: string; monitor: Monitor }) {
  // With the etag that the fields were filled from, so that someone else's change is not overwritten unseen.
  const [monitor, setBefore] = useState(stored);
  const { etag, judge, rubric } = monitor;
  const unshown = otherChecks(monitor).length + (rubric?.expectedToolCalls.length ?? 0);
  const custom = useMetrics();
  const chosen = judge?.metrics.map((it) => it.metric) ?? [];
  const offered = [...namesOf([...useExtensions("metric"), ...custom]), ...chosen];
  async function save(values: Values) {
    setBefore(await change(setMonitor, { monitor: { ...monitorFrom(monitor, values, custom), agentId } }));
    toast("The monitor is saved.");
  }
  return (
    <Form
      needs={setMonitor}
      submit="Save the monitor"
      onSubmit={save}
      onReadAgain={async () => setBefore(await clientOf(ProductionService).getMonitor({ agentId }))}
    >
      <Card title="How much is judged">
        <div className="columns">
          <NumberField
            name="monitor.sample_rate"
            label="Sample, in percent"
            hint="With 0, only on request."
            min={0}
            max={100}
            defaultValue={etag ? Number((100 * monitor.sampleRate).toPrecision(12)) : 10}
            required
          />
          <CountField
            name="monitor.daily_limit"
            label="Most in 24 hours"
            placeholder="1000"
            defaultValue={monitor.dailyLimit || ""}
          />
          <NumberField
            name="monitor.daily_cost_limit_usd"
            label="Most dollars in 24 hours"
            placeholder="No limit"
            defaultValue={monitor.dailyCostLimitUsd ?? ""}
          />
          <NumberField
            name="monitor.quiet_seconds"
            label="Quiet seconds"
            hint="How long a trace must be still before it is judged."
            step={1}
            placeholder="60"
            defaultValue={monitor.quietSeconds ?? ""}
          />
        </div>
      </Card>
      <Card title="The judge">
        <div className="columns">
          <TextField
            name="monitor.judge.model"
            label="Model"
            hint="A model, as provider/name. When empty, checks alone decide."
            defaultValue={judge?.model?.model ?? ""}
          />
          <NumberField
            name="monitor.judge.pass_threshold"
            label="Score that passes"
            hint="Out of 100. It decides when no outcome is given."
            min={0}
            max={100}
            placeholder={String(USUAL_THRESHOLD)}
            defaultValue={judge && judge.passThreshold !== USUAL_THRESHOLD ? judge.passThreshold : ""}
          />
        </div>
        <CheckGroup
          name="monitor.judge.metrics"
          label="Metrics"
          hint="With none ticked, the usual eight. A custom metric is copied as it is when you first save it here."
          options={[...new Set(offered)].map((value) => ({ value, label: label(readable(value)) }))}
          chosen={chosen}
        />
      </Card>
      <Card
        title="What every conversation is held to"
        hint={unshown > 0 && `Also ${counted(unshown, "rule")} that this form does not show, and keeps.`}
      >
        <div className="columns">
          <TextArea
            name="monitor.rubric.expected_outcomes"
            label="What should happen"
            hint="One outcome a line, for the judge."
            defaultValue={outcomeLines(rubric)}
          />
          <TextArea
            name="monitor.rubric.checks"
            label="What the agent never says"
            hint="One phrase a line, in any letter case. Needs no judge."
            defaultValue={bannedPhrases(monitor).join("\n")}
          />
          <TextArea
            name="monitor.rubric.evaluation_criteria_override"
            label="Guidance for the judge"
            defaultValue={rubric?.evaluationCriteriaOverride ?? ""}
          />
        </div>
      </Card>
    </Form>
  );
}
