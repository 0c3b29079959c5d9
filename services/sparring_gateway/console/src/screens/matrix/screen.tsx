import { Grid3x3 } from "lucide-react";
import type { RunProps, Screen } from "@/screen";
import { LinkButton } from "@/ui";
import { GridPage, MatrixPage } from "./Pages";

function ToMatrix({ run: { cell } }: RunProps) {
  return (
    cell?.matrixId && (
      <LinkButton icon={Grid3x3} to={`/matrices/${cell.matrixId}`}>
        Whole matrix
      </LinkButton>
    )
  );
}

export const screen: Screen = {
  routes: [
    { path: "/grid", Component: GridPage },
    { path: "/matrices/:matrixId", Component: MatrixPage },
  ],
  slots: { runActions: [{ component: ToMatrix }] },
};
