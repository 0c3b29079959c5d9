import type { Screen } from "@/screen";
import { WebhookList } from "./WebhookList";
import { WebhookPage } from "./WebhookPage";

export const screen: Screen = {
  routes: [
    { path: "/webhooks", Component: WebhookList },
    { path: "/webhooks/:webhookId", Component: WebhookPage },
  ],
};
