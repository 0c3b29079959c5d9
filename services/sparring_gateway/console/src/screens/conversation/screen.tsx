import "./conversation.css";
import type { Screen } from "@/screen";
import { ConversationPage } from "./ConversationPage";
import { ForkOrigin } from "./Fork";

export const screen: Screen = {
  routes: [{ path: "/runs/:runId/conversations/:conversationId", Component: ConversationPage }],
  slots: { runPanels: [{ component: ForkOrigin }] },
};
