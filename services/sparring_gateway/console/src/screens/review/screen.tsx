import "./review.css";
import type { Screen } from "@/screen";
import { Agreement } from "./Agreement";
import { ReviewOfConversation, ReviewOfRun } from "./Links";
import { ReviewList, ReviewPage } from "./ReviewPage";
import { ReviewQueue } from "./ReviewQueue";

export const screen: Screen = {
  routes: [
    {
      path: "/review",
      Component: ReviewPage,
      children: [
        { index: true, Component: ReviewList },
        { path: "agreement", Component: Agreement },
      ],
    },
    { path: "/review/:conversationId", Component: ReviewQueue },
  ],
  slots: {
    runActions: [{ component: ReviewOfRun }],
    conversationAsides: [{ component: ReviewOfConversation }],
  },
};
