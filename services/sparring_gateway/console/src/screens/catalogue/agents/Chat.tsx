import { MessageSquare, RotateCcw } from "lucide-react";
import { type KeyboardEvent, useEffect, useRef, useState } from "react";
import { change, newRequestId, useQuery } from "@/api";
import type { AgentEntry } from "@/gen/sparring/v1/agent_service_pb";
import { ChatService } from "@/gen/sparring/v1/chat_service_pb";
import { ActionButton, Card, Empty, Form, Loaded, TextArea } from "@/ui";
import { Messages } from "./Messages";

const { sendChatMessage, restartChatSession, listChatSessions } = ChatService.method;

function sendOnEnter(event: KeyboardEvent<HTMLTextAreaElement>) {
  if (event.key !== "Enter" || event.shiftKey || event.nativeEvent.isComposing) return;
  event.preventDefault();
  event.currentTarget.form?.requestSubmit();
}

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
                {() => (
                  <Empty title="Nothing has been said yet" icon={MessageSquare}>
                    Write as one of its users would. You will see each tool that it calls.
                  </Empty>
                )}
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
            onKeyDown={sendOnEnter}
          />
        </Form>
      </Card>
    </div>
  );
}
