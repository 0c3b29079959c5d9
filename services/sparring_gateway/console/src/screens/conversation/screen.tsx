import "./conversation.css";
import type { Screen } from "@/screen";
import { ConversationPage } from "./ConversationPage";

export const screen: Screen = {
  routes: [{ path: "/runs/:runId/conversations/:conversationId", Component: ConversationPage }],
};
