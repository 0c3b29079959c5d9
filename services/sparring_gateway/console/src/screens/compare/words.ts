import { capitalised } from "@/format";
import type { Comparison } from "@/gen/sparring/v1/comparison_pb";

export const headlineOf = ({ conclusion }: Comparison) =>
  ({ better: "Better than the baseline", worse: "Worse than the baseline" })[conclusion] ??
  "Not enough evidence either way";

/** Without its first word, which the headline says. */
export const summaryOf = ({ summary }: Comparison) => capitalised(summary.replace(/^\w+: /, ""));
