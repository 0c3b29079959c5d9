import { fromJson, type JsonObject } from "@bufbuild/protobuf";
import { callUnaryMethod } from "@connectrpc/connect-query";
import { useMutation } from "@tanstack/react-query";
import { Play, SearchCode } from "lucide-react";
import { type KeyboardEvent, useEffect, useRef, useState } from "react";
import { explain, messageInWords, transport } from "@/api";
import { draftOf, isSame } from "@/draft";
import { listed, readable } from "@/format";
import { AgentEntrySchema, AgentSchema, AgentService, type TryAgentResponse } from "@/gen";
import { Button, Card, Notice, TextField, Transcript, Warnings } from "@/ui";
import { useField } from "../kit/inputs";

const { tryAgent } = AgentService.method;

function callsInWords({ turns, whyCallsUnseen }: TryAgentResponse) {
  const names = new Set(turns.flatMap((turn) => turn.toolCalls.map((it) => readable(it.name))));
  if (whyCallsUnseen) return `${messageInWords(whyCallsUnseen)} Until then, checks on tools are errors.`;
  return names.size
    ? `Its tool calls can be seen: it called ${listed(names)}.`
    : "Its tool calls can be seen. It made none this time.";
}

/** Within an agent's form. It tries what the form holds, saved or not. */
export function TryIt() {
  const { value: { definition = {}, tool_ids = [] } = {} } = useField<JsonObject>();
  const { set: setDefinition } = useField("definition");
  const [message, setMessage] = useState("");
  const trial = useMutation({
    async mutationFn(discover: boolean) {
      const agent = fromJson(AgentEntrySchema, { definition, tool_ids });
      const reply = await callUnaryMethod(transport, tryAgent, { agent, message, discover });
      const found = reply.found && draftOf(AgentSchema, reply.found);
      if (found) setDefinition(found);
      return { reply, tried: [found ?? definition, tool_ids] };
    },
  });
  const { reply, tried } = trial.data ?? {};
  const end = useRef<HTMLDivElement>(null);
  useEffect(() => {
    if (trial.data || trial.error) end.current?.scrollIntoView({ block: "nearest" });
  }, [trial.data, trial.error]);
  const isEndpoint = "endpoint" in (definition as JsonObject);
  const isBusy = (discover: boolean) => trial.isPending && trial.variables === discover;
  function tryOnEnter(event: KeyboardEvent) {
    if (event.key !== "Enter" || event.nativeEvent.isComposing) return;
    event.preventDefault();
    if (!trial.isPending) trial.mutate(false);
  }
  return (
    <Card title="Try it" hint="Says one thing to the agent as the form describes it. Nothing is saved.">
      <TextField
        name="try message"
        label="What to say"
        placeholder="Hello! What can you help me with?"
        hint="Ask for something that needs a tool, to see whether its calls show."
        value={message}
        onChange={(event) => setMessage(event.target.value)}
        onKeyDown={tryOnEnter}
      />
      <div className="row">
        <Button icon={Play} needs={tryAgent} busy={isBusy(false)} onClick={() => trial.mutate(false)}>
          Try it
        </Button>
        {isEndpoint && (
          <Button
            icon={SearchCode}
            needs={tryAgent}
            busy={isBusy(true)}
            title="Greets the URL in each usual form until it answers, and fills in the form"
            onClick={() => trial.mutate(true)}
          >
            Work out its format
          </Button>
        )}
      </div>
      {trial.error && (
        <Notice tone="bad" role="alert" title="It could not be tried">
          {Object.keys(definition as JsonObject).length
            ? explain(trial.error)
            : "First say how it answers, above."}
        </Notice>
      )}
      {reply && (
        <section className="stack" aria-label="What it answered">
          {reply.turns.length > 1 && <Transcript turns={reply.turns} label="The round" />}
          {reply.error ? (
            <Notice tone="bad" role="alert" title="It did not answer">
              {messageInWords(reply.error)}
              {isEndpoint && !trial.variables && " If it expects another request, try “Work out its format”."}
            </Notice>
          ) : (
            <Notice tone={reply.whyCallsUnseen ? "unsure" : "good"} role="status" title="It answered">
              {reply.found && "The form now has the settings that it answered to. "}
              {callsInWords(reply)}
            </Notice>
          )}
          <Warnings warnings={reply.warnings} />
          {!isSame(tried, [definition, tool_ids]) && (
            <p className="muted small">The form has changed since.</p>
          )}
        </section>
      )}
      {(reply || trial.error) && <div ref={end} />}
    </Card>
  );
}
