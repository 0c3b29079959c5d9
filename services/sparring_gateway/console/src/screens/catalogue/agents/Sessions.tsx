import { MessagesSquare } from "lucide-react";
import { Link, useParams } from "react-router";
import { change, useQuery } from "@/api";
import { counted, readable } from "@/format";
import type { AgentEntry } from "@/gen/sparring/v1/agent_service_pb";
import { ChatService, type ChatSession } from "@/gen/sparring/v1/chat_service_pb";
import {
  Badge,
  Card,
  type Column,
  Empty,
  FormDialog,
  Loaded,
  Page,
  Pager,
  PendingPage,
  SelectFilter,
  Table,
  Time,
} from "@/ui";
import { usePaging, useUrlState } from "@/url";
import { Actor } from "../../workspace/actors";
import { byId } from "../kit/choices";
import { useChannelsOf } from "./channels";
import { Messages } from "./Messages";

const { listChatSessions, getChatSession, unpairChatSession } = ChatService.method;

const Person = ({ session: { user, userName, channelId } }: { session: ChatSession }) =>
  !user ? "An erased user" : userName || channelId ? readable(userName || user) : <Actor actor={user} />;

export function Sessions({ entry }: { entry: AgentEntry }) {
  const [paging, channel] = [usePaging(), useUrlState().get("channel")];
  const channels = useChannelsOf(entry.id).data ?? [];
  const where = channel === "web" ? { webOnly: true } : { channelId: channel };
  const query = useQuery(listChatSessions, { agentId: entry.id, ...where, pageToken: paging.token });
  const columns: Column<ChatSession>[] = [
    {
      header: "User",
      cell: (it) => (
        <Link className="row-link" to={`/chats/${it.id}`}>
          <Person session={it} />
        </Link>
      ),
    },
    {
      header: "Channel",
      cell: (it) =>
        it.channelId ? (channels.find(({ id }) => id === it.channelId)?.name ?? "A deleted one") : "Web",
    },
    { header: "Messages", numeric: true, cell: (it) => it.messageCount },
    { header: "Waiting", numeric: true, optional: true, cell: (it) => it.waitingCount },
    { header: "Last active", numeric: true, optional: true, cell: (it) => <Time time={it.updatedAt} /> },
  ];
  return (
    <>
      <div className="row">
        <SelectFilter
          name="channel"
          label="Channel"
          options={byId([{ id: "web", name: "Web" }, ...channels], "Any channel")}
        />
      </div>
      <Card flush>
        <Loaded query={query} what="the sessions">
          {({ chatSessions, nextPageToken }) =>
            chatSessions.length ? (
              <>
                <Table label="Sessions" columns={columns} rows={chatSessions} rowKey={(it) => it.id} />
                <Pager paging={paging} next={nextPageToken} />
              </>
            ) : (
              <Empty title="Nobody has written yet" icon={MessagesSquare}>
                Each person who talks to the agent has a session here. Try it under Chat, or connect a
                channel.
              </Empty>
            )
          }
        </Loaded>
      </Card>
    </>
  );
}

export function SessionPage() {
  const { chatSessionId = "" } = useParams();
  const query = useQuery(getChatSession, { chatSessionId });
  const session = query.data;
  if (!session) return <PendingPage title="Chat session" query={query} />;
  const unpair = session.isPaired && (
    <FormDialog
      label="Unpair"
      title="Shut this user out?"
      submit="Unpair"
      danger
      needs={unpairChatSession}
      onSubmit={() => change(unpairChatSession, { chatSessionId })}
    >
      <p>They will need a new code to use a restricted channel.</p>
    </FormDialog>
  );
  return (
    <Page
      title="Chat session"
      trail={[{ label: "The agent’s sessions", to: `/agents/${session.agentId}/sessions` }]}
      badges={session.isPaired && <Badge tone="good">Paired</Badge>}
      subtitle={
        <>
          <Person session={session} /> · {counted(session.messageCount, "message")} · last active{" "}
          <Time time={session.updatedAt} />
        </>
      }
      actions={unpair}
    >
      <div className="catalogue-narrow">
        <Card>
          <Messages chatSessionId={chatSessionId} />
        </Card>
      </div>
    </Page>
  );
}
