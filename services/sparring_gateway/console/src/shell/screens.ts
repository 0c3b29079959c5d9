import type { Screen } from "@/screen";

export const screens = Object.values(
  import.meta.glob<Screen>("../screens/*/screen.tsx", { eager: true, import: "screen" }),
);
