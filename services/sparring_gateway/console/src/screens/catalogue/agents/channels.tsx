import { Radio, Ticket } from "lucide-react";
import { useState } from "react";
import { change, messageInWords, useQuery } from "@/api";
import { LARGEST_PAGE } from "@/choices";
import { dateTime, label } from "@/format";
import { type AgentEntry, type Channel, ChannelService, type PairingCode } from "@/gen";
import {
  ActionButton,
  Badge,
  Button,
  Card,
  CodeBlock,
  CopyButton,
  Dialog,
  Empty,
  Notice,
  optionsFrom,
  QueryTable,
  Time,
  type Tone,
} from "@/ui";
import { columnsOf, gist, NewButton } from "../kit/EntryList";
import { Across } from "../kit/groups";
import { Choice, Key, Line, Tick, useField, Within } from "../kit/inputs";
import { type Kind, standardMethods } from "../kit/kind";

const { listChannels, updateChannel, issuePairingCode } = ChannelService.method;
const REFRESH_MS = 3000;
const TONES: Record<string, Tone> = { connected: "good", error: "bad", starting: "info" };
const NETWORKS = optionsFrom({ telegram: "Telegram", whatsapp: "WhatsApp", discord: "Discord" });

export const useChannelsOf = (agentId: string) =>
  useQuery(listChannels, LARGEST_PAGE, {
    refetchInterval: REFRESH_MS,
    select: ({ channels }) => ({ channels: channels.filter((it) => it.agentId === agentId) }),
  });

const stateOf = ({ state }: Channel) => <Badge tone={TONES[state]}>{label(state)}</Badge>;

function Fields({ isNew }: { isNew: boolean }) {
  const isWhatsApp = useField("type").value === "whatsapp";
  const config = useField("config");
  return (
    <Card>
      <Across>
        <Line at="name" label="Name" required />
        <Choice
          at="type"
          label="Network"
          options={NETWORKS}
          disabled={!isNew}
          onPick={() => config.set(undefined)}
        />
      </Across>
      <Within at="config">
        <Key at="token" label={isWhatsApp ? "Access token" : "Bot token"} required />
        {isWhatsApp && (
          <Across>
            <Line at="phone_number_id" label="Phone number id" required />
            <Key at="app_secret" label="App secret" hint="Signs the webhooks." required />
            <Key
              at="verify_token"
              label="Verify token"
              hint="A text of your choice, to give to Meta too."
              required
            />
          </Across>
        )}
      </Within>
      {isNew && <Tick at="enabled" label="Connect at once" usually />}
      <Tick at="restricted" label="Only users with a pairing code reach the agent" />
      <Tick
        at="live_tools"
        label="Call the webhook of every tool that has one"
        hint="Otherwise tools answer as they do under test."
      />
    </Card>
  );
}

function Controls({ entry, small }: { entry: Channel; small?: boolean }) {
  const [code, setCode] = useState<PairingCode>();
  const { id, etag, enabled = true } = entry;
  const toggle = () =>
    change(updateChannel, { channel: { id, etag, enabled: !enabled }, updateMask: { paths: ["enabled"] } });
  return (
    <div className="row end">
      {entry.restricted && (
        <ActionButton
          small={small}
          icon={Ticket}
          needs={issuePairingCode}
          action={async () => setCode(await change(issuePairingCode, { channelId: id }))}
        >
          Pairing code
        </ActionButton>
      )}
      <ActionButton small={small} needs={updateChannel} action={toggle}>
        {enabled ? "Disable" : "Enable"}
      </ActionButton>
      {code && (
        <Dialog title="Pairing code" onClose={() => setCode(undefined)}>
          <div className="stack">
            <p>
              One person can send this to the bot, until {dateTime(code.expiresAt)}. It is shown only now.
            </p>
            <CodeBlock text={code.code} />
            <div className="row end">
              <CopyButton text={code.code} />
              <Button small onClick={() => setCode(undefined)}>
                Close
              </Button>
            </div>
          </div>
        </Dialog>
      )}
    </div>
  );
}

function Notices({ entry }: { entry: Channel }) {
  const isDown = entry.state === "error";
  return (
    <>
      {entry.lastError && (
        <Notice tone={isDown ? "bad" : "neutral"} title={isDown ? "It cannot connect" : "Its last error"}>
          {messageInWords(entry.lastError)} That was <Time time={entry.lastErrorAt} />.
          {isDown && " It tries again within a minute, or at once when you save a change."}
        </Notice>
      )}
      {entry.webhookUrl && (
        <Notice title="Register this webhook in the Meta app" action={<CopyButton text={entry.webhookUrl} />}>
          <code className="anywhere">{entry.webhookUrl}</code>
        </Notice>
      )}
    </>
  );
}

export const channels: Kind<Channel> = {
  api: standardMethods(ChannelService, "Channel"),
  noun: "channel",
  title: "Channels",
  path: "/channels",
  icon: Radio,
  about: "Lets people talk to the agent’s published version on Telegram, WhatsApp or Discord.",
  nameOf: (entry) => entry.name,
  blank: (search) => ({ type: "telegram", agent_id: search.get("agent") ?? "" }),
  parent: (draft) =>
    draft.agent_id
      ? { label: "The agent’s channels", to: `/agents/${draft.agent_id}/channels` }
      : { label: "Agents", to: "/agents" },
  deletion: "Its credentials go with it. Its chat sessions stay.",
  hasNoHistory: true,
  refreshMs: REFRESH_MS,
  columns: [
    {
      header: "Network",
      optional: true,
      cell: (it) => NETWORKS.find(({ value }) => value === it.type)?.label ?? it.type,
    },
    {
      header: "State",
      cell: (it) => (
        <>
          {stateOf(it)}
          {gist(it.state === "error" ? it.lastError : it.account)}
        </>
      ),
    },
  ],
  Fields,
  badges: stateOf,
  Actions: Controls,
  Notices,
};

export function AgentChannels({ entry }: { entry: AgentEntry }) {
  const query = useChannelsOf(entry.id);
  const controls = {
    header: "Actions",
    unlabelled: true,
    cell: (it: Channel) => <Controls entry={it} small />,
  };
  return (
    <Card title="Channels" flush actions={<NewButton kind={channels} search={`?agent=${entry.id}`} />}>
      <QueryTable label="Channels" columns={[...columnsOf(channels), controls]} query={query} rows="channels">
        <Empty title="No channels yet" icon={Radio}>
          Connect a bot on Telegram, WhatsApp or Discord with “New channel”. Chat on the web needs none.
        </Empty>
      </QueryTable>
    </Card>
  );
}
