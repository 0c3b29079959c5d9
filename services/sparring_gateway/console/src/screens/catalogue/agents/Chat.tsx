import { create } from "@bufbuild/protobuf";
import { MessageSquare, RotateCcw } from "lucide-react";
import { Fragment, useEffect, useRef, useState } from "react";
import { change, messageInWords, newRequestId, useQuery } from "@/api";
import { readable } from "@/format";
import { type AgentEntry, type ChatMessage, ChatService, TurnSchema } from "@/gen";
import {
  ActionButton,
  Card,
  Empty,
  Form,
  Loaded,
  Notice,
  Pager,
  submitOnEnter,
  TextArea,
  Transcript,
  useListing,
} from "@/ui";

const { sendChatMessage, restartChatSession, listChatSessions } = ChatService.method;

/** A ref for a box that scrolls to its end whenever what it holds grows. */
function useFollowing() {
  const box = useRef<HTMLDivElement>(null);
  useEffect(() => {
    const observer = new ResizeObserver(() => box.current?.scrollTo(0, box.current.scrollHeight));
    if (box.current?.firstElementChild) observer.observe(box.current.firstElementChild);
    return () => observer.disconnect();
  }, []);
  return box;
}

export function Chat({ entry }: { entry: AgentEntry }) {
  const query = useQuery(listChatSessions, { agentId: entry.id, ownOnly: true });
  const [startedId, setStartedId] = useState("");
  const chatSessionId = startedId || query.data?.chatSessions[0]?.id;
  // Sending the same text again after a broken call must not say it twice.
  const [typed, setTyped] = useState({ text: "", requestId: "" });
  async function send() {
    const sent = await change(sendChatMessage, { agentId: entry.id, ...typed, returnAtOnce: true });
    setStartedId(sent.chatSessionId);
    setTyped((now) => (now === typed ? { text: "", requestId: "" } : now));
  }
  const nothing = (
    <Empty title="Nothing has been said yet" icon={MessageSquare}>
      Write as one of its users would. You will see each tool that it calls.
    </Empty>
  );
  const restart = chatSessionId && (
    <ActionButton
      small
      icon={RotateCcw}
      needs={restartChatSession}
      action={() => change(restartChatSession, { chatSessionId })}
    >
      Start afresh
    </ActionButton>
  );
  return (
    <div className="catalogue-narrow">
      <Card title={`Chat with version ${entry.publishedVersion}`} actions={restart}>
        <div className="catalogue-chat" ref={useFollowing()} tabIndex={0}>
          <div>
            {chatSessionId ? (
              <Messages chatSessionId={chatSessionId} />
            ) : (
              <Loaded query={query} what="the chat">
                {() => nothing}
              </Loaded>
            )}
          </div>
        </div>
        <Form needs={sendChatMessage} submit="Send" onSubmit={send}>
          <TextArea
            name="text"
            label="Your message"
            hint="Enter sends it. Shift and Enter starts a new line."
            rows={2}
            required
            value={typed.text}
            onChange={(event) => setTyped({ text: event.target.value, requestId: newRequestId() })}
            onKeyDown={submitOnEnter}
          />
        </Form>
      </Card>
    </div>
  );
}

const WAITING_MS = 400;
const IDLE_MS = 5000;

function turnsOf(message: ChatMessage) {
  const said = message.kind === "other" ? "(Something other than text)" : message.text;
  const isOwnReply = message.reply && message.outcome !== "answered";
  return [
    create(TurnSchema, { role: "user", content: message.isErased ? "(Erased)" : said }),
    ...message.turns,
    ...(isOwnReply ? [create(TurnSchema, { role: "Sparring", content: message.reply })] : []),
  ];
}

/** The newest page of a session, oldest first. It is read again often while a reply is awaited. */
export function Messages({ chatSessionId }: { chatSessionId: string }) {
  const { query, paging } = useListing(
    ChatService.method.listChatMessages,
    { chatSessionId, newestFirst: true, pageSize: 30 },
    {
      pageParameter: "messages-page",
      refetchInterval: ({ state }) => (state.data?.messages.some((it) => !it.outcome) ? WAITING_MS : IDLE_MS),
    },
  );
  return (
    <Loaded query={query} what="the messages">
      {({ messages, nextPageToken }) => {
        let index = 0;
        return (
          <div className="stack" role="log" aria-label="Messages">
            {(nextPageToken || paging.number > 0) && (
              <Pager paging={paging} next={nextPageToken} summary="The next page has earlier messages." />
            )}
            {messages.toReversed().map((message) => (
              <Fragment key={message.number}>
                {message.kind !== "restart" && (
                  <Transcript
                    label={`Message ${message.number}`}
                    turns={turnsOf(message).map((turn) => ({ ...turn, index: index++ }))}
                  />
                )}
                <Aftermath message={message} />
              </Fragment>
            ))}
          </div>
        );
      }}
    </Loaded>
  );
}

function Aftermath({ message }: { message: ChatMessage }) {
  return (
    <>
      {!message.outcome && <div className="muted">Waiting for the agent…</div>}
      {message.failure && (
        <Notice tone="bad" title={`Version ${message.agentVersion} failed to answer`}>
          {messageInWords(message.failure.message)}
        </Notice>
      )}
      {message.deliveryError && (
        <Notice tone="unsure" title="The reply was not delivered">
          {readable(message.deliveryError)}
        </Notice>
      )}
      {(message.kind === "restart" || message.endsConversation) && (
        <div className="catalogue-break muted small">From here, the agent starts afresh</div>
      )}
    </>
  );
}
