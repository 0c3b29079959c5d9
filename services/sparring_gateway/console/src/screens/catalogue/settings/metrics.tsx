import { Ruler } from "lucide-react";
import { figure } from "@/format";
import { type MetricEntry, MetricService } from "@/gen";
import { Card } from "@/ui";
import { gist } from "../kit/EntryList";
import { Across } from "../kit/groups";
import { Amount, Line, Prose, Tick } from "../kit/inputs";
import { type Kind, standardMethods } from "../kit/kind";

export const metrics: Kind<MetricEntry> = {
  api: standardMethods(MetricService, "Metric"),
  noun: "metric",
  title: "Custom metrics",
  path: "/metrics",
  icon: Ruler,
  about: "Something of your own for the judge to score. Choose it by name in a config.",
  nameOf: (entry) => entry.name,
  columns: [
    { header: "Asks", optional: true, cell: (it) => gist(it.description || it.rubric) },
    {
      header: "Scale",
      cell: (it) => <span className="nowrap">{it.isBinary ? "Pass or fail" : "0 to 5"}</span>,
    },
    { header: "Weight", numeric: true, cell: (it) => figure(it.weight, 3) },
  ],
  Fields: () => (
    <Card>
      <Line at="name" label="Name" placeholder="e.g. no_upselling" required />
      <Prose at="description" label="Description" />
      <Prose
        at="rubric"
        label="Rubric"
        rows={6}
        hint="What to judge, and what each score looks like."
        required
      />
      <Tick at="is_binary" label="Pass or fail, in place of 0 to 5" />
      <Across>
        <Amount at="weight" label="Weight" placeholder="The mean of the others" />
        <Line at="tier" label="Tier" suggestions={["execution", "knowledge", "process", "delivery"]} />
      </Across>
    </Card>
  ),
};
