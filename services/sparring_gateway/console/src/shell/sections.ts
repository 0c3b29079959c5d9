/** The sidebar, by what people come to do. A section's pages are its tabs, and the first is where it opens. */

import { Bot, FlaskConical, ListChecks, type LucideIcon, Radio, SearchX, Settings } from "lucide-react";

interface SectionPage {
  label: string;
  to: string;
  /** Other addresses that belong to it. */
  also?: string[];
}

export interface Section {
  label: string;
  purpose: string;
  icon: LucideIcon;
  pages: [SectionPage, ...SectionPage[]];
}

export const SECTIONS: Section[] = [
  {
    label: "Agents",
    purpose: "Connect an agent",
    icon: Bot,
    pages: [
      { label: "Agents", to: "/agents", also: ["/channels", "/chats"] },
      { label: "Tools", to: "/tools" },
      { label: "Models", to: "/models" },
    ],
  },
  {
    label: "Tests",
    purpose: "Say what it must do",
    icon: FlaskConical,
    pages: [
      { label: "Cases", to: "/cases" },
      { label: "Scenarios", to: "/scenarios" },
      { label: "Sets", to: "/sets" },
      { label: "Custom metrics", to: "/metrics" },
      { label: "Golden answers", to: "/golden" },
      { label: "Knowledge bases", to: "/knowledge", also: ["/documents"] },
    ],
  },
  {
    label: "Runs",
    purpose: "Run the tests",
    icon: ListChecks,
    pages: [
      { label: "Runs", to: "/runs", also: ["/grid", "/matrices"] },
      { label: "Configs", to: "/configs" },
      { label: "Benchmarks", to: "/benchmarks" },
      { label: "Trends", to: "/trends" },
    ],
  },
  {
    label: "Failures",
    purpose: "See what went wrong",
    icon: SearchX,
    pages: [
      { label: "Causes", to: "/failures", also: ["/bisects", "/shrinks"] },
      { label: "Compare", to: "/compare" },
      { label: "Review", to: "/review" },
    ],
  },
  {
    label: "Production",
    purpose: "Watch real chats",
    icon: Radio,
    pages: [{ label: "Production", to: "/production" }],
  },
  {
    label: "Settings",
    purpose: "Team, keys and alerts",
    icon: Settings,
    pages: [
      { label: "Team and plan", to: "/workspace" },
      { label: "Secrets", to: "/secrets" },
      { label: "Webhooks", to: "/webhooks" },
    ],
  },
];

export const holds = ({ to, also = [] }: SectionPage, pathname: string) =>
  [to, ...also].some((path) => `${pathname}/`.startsWith(`${path}/`));

export const sectionAt = (pathname: string) =>
  SECTIONS.find(({ pages }) => pages.some((page) => holds(page, pathname)));
