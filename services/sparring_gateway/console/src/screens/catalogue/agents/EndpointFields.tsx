import { Across, More, Optional } from "../kit/groups";
import { Count, Key, Line, Source, Tick, useField, Within } from "../kit/inputs";
import { HeaderLines } from "../kit/spelled";

const OWN_SHAPE = ["method", "request_template_json", "response_path", "tool_calls_path"];
const SESSIONS = ["session_path", "session_header", "session_request", "cookies"];

export function EndpointFields() {
  const takesSpans = useField<boolean>("endpoint.traces").value;
  return (
    <Within at="endpoint">
      <Line at="url" label="URL" placeholder="e.g. https://agent.example.com/respond" required />
      <HeaderLines />
      <More title="A request and reply of your own shape" openFor={OWN_SHAPE}>
        <Line at="method" label="Request method" placeholder="POST" />
        <Source
          at="request_template_json"
          label="Request template (JSON)"
          hint="Sent in place of the standard body, with {{placeholders}} in its strings."
        />
        <Line
          at="response_path"
          label="Where the reply’s text is"
          placeholder="e.g. choices[0].message.content"
        />
        <Line at="tool_calls_path" label="Where its tool calls are" placeholder="e.g. debug.steps" />
      </More>
      <More title="Sessions and cookies" openFor={SESSIONS}>
        <Across>
          <Line
            at="session_path"
            label="Where the reply’s session id is"
            hint="Give it back as {{session}} in the template, the URL or a header."
          />
          <Line at="session_header" label="Or the header that has it" />
        </Across>
        <Optional at="session_request" label="A request opens the session">
          <Across>
            <Line at="url" label="Opening URL" required />
            <Line at="method" label="Opening method" placeholder="POST" />
          </Across>
          <HeaderLines />
          <Source at="request_template_json" label="Opening body (JSON)" />
          <Line at="session_path" label="Where its reply’s session id is" />
        </Optional>
        <Tick at="cookies" label="Keep cookies for each conversation" usually />
      </More>
      <Optional at="oauth" label="It needs OAuth client credentials">
        <Line at="token_url" label="Token URL" required />
        <Across>
          <Line at="client_id" label="Client id" required />
          <Key at="client_secret" label="Client secret" required />
        </Across>
        <Across>
          <Line at="scope" label="Scope" />
          <Line at="audience" label="Audience" />
        </Across>
      </Optional>
      <Tick
        at="traces"
        label="In tests, take tool calls from its OpenTelemetry spans"
        hint="It must export them to this server, with an editor’s key."
      />
      {takesSpans && <Count at="traces_timeout_ms" label="Longest wait for spans (ms)" placeholder="15000" />}
    </Within>
  );
}
