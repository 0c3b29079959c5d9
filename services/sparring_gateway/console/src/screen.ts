import type { ComponentType } from "react";
import type { RouteObject } from "react-router";
import type { Case, Result, Run } from "@/gen";

export interface RunProps {
  run: Run;
}

export interface ConversationProps {
  run: Run;
  result: Result;
  /** As the run took it. */
  testCase: Case;
}

/** The places where one screen adds to another, with the props that each gives. */
export interface SlotProps {
  /** Buttons above the list of runs. */
  runListActions: object;
  runActions: RunProps;
  /** Below a run's figures. */
  runPanels: RunProps;
  conversationActions: ConversationProps;
  /** The page's whole width, above the chat. */
  conversationPanels: ConversationProps;
  /** Beside the chat, below the verdict. */
  conversationAsides: ConversationProps;
  /** For someone who is signed in and belongs to no workspace. */
  noWorkspace: object;
}

export interface Filling<Props> {
  component: ComponentType<Props>;
  /** Only for a run that has this among its `test_kinds`. */
  kind?: "benchmark" | "scenario" | "red_team" | "battle";
}

/** What `screens/<name>/screen.tsx` exports as `screen`. */
export interface Screen {
  routes?: RouteObject[];
  /** These also open for someone who has no workspace, such as an invitation. */
  routesWithoutWorkspace?: RouteObject[];
  slots?: { [Name in keyof SlotProps]?: Filling<SlotProps[Name]>[] };
}
