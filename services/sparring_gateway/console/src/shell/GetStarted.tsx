/** Leads a workspace from nothing to its first run, and on to what follows. */

import { Check } from "lucide-react";
import { Navigate } from "react-router";
import { useQuery } from "@/api";
import { AgentService, CaseService, ProductionService, RunService } from "@/gen";
import { Card, LinkButton, Loading, Page } from "@/ui";

const ONE = { pageSize: 1 };

/** Undefined until it is known. A failure counts as yes, so that the list of runs gets to explain it. */
export function useHasRuns() {
  const { data, isError } = useQuery(RunService.method.listRuns, ONE);
  return data ? data.runs.length > 0 : isError || undefined;
}

export function Home() {
  const hasRuns = useHasRuns();
  return hasRuns === undefined ? <Loading /> : <Navigate to={hasRuns ? "/runs" : "/start"} replace />;
}

export function GetStarted() {
  const { listProductionConversations } = ProductionService.method;
  const steps = [
    {
      title: "Connect an agent",
      about: "A model with a prompt, or your own agent’s address. Try it shows its reply and its tool calls.",
      isDone: !!useQuery(AgentService.method.listAgents, ONE).data?.agents.length,
      link: { children: "New agent", to: "/agents/new", needs: AgentService.method.createAgent },
    },
    {
      title: "Write tests",
      about: "A case says what a user asks, and what must happen. Under Tests you can also import a file.",
      isDone: !!useQuery(CaseService.method.listCases, ONE).data?.cases.length,
      link: { children: "New case", to: "/cases/new", needs: CaseService.method.createCase },
    },
    {
      title: "Run them",
      about: "Each case is played against the agent and judged. A config adds a judge or an environment.",
      isDone: useHasRuns(),
      link: { children: "Start a run", to: "/runs/new", needs: RunService.method.createRun },
    },
    {
      title: "Understand failures",
      about: "See them by cause, shrink one to its shortest form, or find the edit that brought it about.",
      link: { children: "See failures", to: "/failures" },
    },
    {
      title: "Watch production",
      about: "Judge real conversations as they arrive, and turn the bad ones into tests.",
      isDone: !!useQuery(listProductionConversations, ONE).data?.conversations.length,
      link: { children: "See production", to: "/production" },
    },
  ];
  const next = steps.find((it) => !it.isDone);
  return (
    <Page title="Get started" subtitle="Test an agent before its users do.">
      <Card flush>
        <ol className="first-steps divided" aria-label="Steps">
          {steps.map((step, place) => (
            <li key={step.title} className="row" aria-current={step === next ? "step" : undefined}>
              <span className={`step-mark ${step.isDone ? "good" : step === next ? "info" : "neutral"}`}>
                {step.isDone ? <Check role="img" aria-hidden={false} aria-label="Done" /> : place + 1}
              </span>
              <div className="grow">
                <h2>{step.title}</h2>
                <p className="muted">{step.about}</p>
              </div>
              <LinkButton variant={step === next ? "primary" : undefined} {...step.link} />
            </li>
          ))}
        </ol>
      </Card>
    </Page>
  );
}
