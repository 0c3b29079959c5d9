import type { Screen } from "@/screen";
import { Monitoring } from "./Monitoring";
import { ProductionCauses } from "./ProductionCauses";
import { ProductionList } from "./ProductionList";
import { ProductionPage } from "./ProductionPage";
import { RealConversation } from "./RealConversation";

export const screen: Screen = {
  routes: [
    {
      path: "/production",
      Component: ProductionPage,
      children: [
        { index: true, Component: ProductionList },
        { path: "causes", Component: ProductionCauses },
        { path: "monitoring", Component: Monitoring },
      ],
    },
    { path: "/production/:productionConversationId", Component: RealConversation },
  ],
};
