import "./webhooks.css";
import { Webhook } from "lucide-react";
import type { Screen } from "@/screen";
import { WebhookList } from "./WebhookList";
import { WebhookPage } from "./WebhookPage";

export const screen: Screen = {
  routes: [
    { path: "/webhooks", Component: WebhookList },
    { path: "/webhooks/:webhookId", Component: WebhookPage },
  ],
  navigation: [{ label: "Webhooks", to: "/webhooks", icon: Webhook, group: "Workspace", order: 20 }],
};
