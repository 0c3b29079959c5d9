import { MessagesSquare } from "lucide-react";
import { Link, useParams } from "react-router";
import { useQuery } from "@/api";
import { byId } from "@/choices";
import { counted, readable } from "@/format";
import { type AgentEntry, ChatService, type ChatSession } from "@/gen";
import {
  Badge,
  Card,
  type Column,
  Empty,
  FormDialog,
  optionalFigure,
  Page,
  PendingPage,
  QueryTable,
  SelectFilter,
  Time,
  useListing,
} from "@/ui";
import { useUrlState } from "@/url";
import { Actor } from "../../workspace/actors";
import { Messages } from "./Chat";
import { useChannelsOf } from "./channels";

const { listChatSessions, getChatSession, unpairChatSession } = ChatService.method;

const Person = ({ session: { user, userName, channelId } }: { session: ChatSession }) =>
  !user ? "An erased user" : userName || channelId ? readable(userName || user) : <Actor actor={user} />;

export function Sessions({ entry }: { entry: AgentEntry }) {
  const channel = useUrlState().get("channel");
  const channels = useChannelsOf(entry.id).data?.channels ?? [];
  const where = channel === "web" ? { webOnly: true } : { channelId: channel };
  const listing = useListing(listChatSessions, { agentId: entry.id, ...where });
  const places = byId([{ id: "web", name: "Web" }, ...channels]);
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
    optionalFigure("Waiting", (it) => it.waitingCount),
    optionalFigure("Last active", (it) => <Time time={it.updatedAt} />),
  ];
  return (
    <>
      <div className="row">
        <SelectFilter name="channel" label="Channel" none="Any channel" options={places} />
      </div>
      <Card flush>
        <QueryTable label="Sessions" columns={columns} {...listing} rows="chatSessions">
          <Empty title="Nobody has written yet" icon={MessagesSquare}>
            Each person who talks to the agent has a session here. Try it under Chat, or connect a channel.
          </Empty>
        </QueryTable>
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
      given={{ chatSessionId }}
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
