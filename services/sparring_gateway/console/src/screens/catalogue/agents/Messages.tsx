import { create } from "@bufbuild/protobuf";
import { Fragment } from "react";
import { inWords, sentence, useQuery } from "@/api";
import { readable } from "@/format";
import { type ChatMessage, ChatService } from "@/gen/sparring/v1/chat_service_pb";
import { TurnSchema } from "@/gen/sparring/v1/conversation_pb";
import { Loaded, Notice, Pager, Transcript } from "@/ui";
import { usePaging } from "@/url";

const WAITING_MS = 400;
const IDLE_MS = 5000;

function turnsOf(message: ChatMessage) {
  const text = message.isErased
    ? "(Erased)"
    : message.kind === "other"
      ? "(Something other than text)"
      : message.text;
  const isOwnReply = message.reply && message.outcome !== "answered";
  return [
    create(TurnSchema, { role: "user", content: text }),
    ...message.turns,
    ...(isOwnReply ? [create(TurnSchema, { role: "Sparring", content: message.reply })] : []),
  ];
}

/** The newest page of a session, oldest first. It is read again often while a reply is awaited. */
export function Messages({ chatSessionId }: { chatSessionId: string }) {
  const paging = usePaging("messages-page");
  const query = useQuery(
    ChatService.method.listChatMessages,
    { chatSessionId, newestFirst: true, pageSize: 30, pageToken: paging.token },
    {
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
          {sentence(inWords(readable(message.failure.message)))}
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
