import type { Screen } from "@/screen";
import { EarlierShrinks, StartShrink } from "./OnConversation";
import { ShrinkPage } from "./ShrinkPage";

export const screen: Screen = {
  routes: [{ path: "/shrinks/:shrinkId", Component: ShrinkPage }],
  slots: {
    conversationActions: [{ component: StartShrink }],
    conversationAsides: [{ component: EarlierShrinks }],
  },
};
