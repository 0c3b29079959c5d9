import { NumberField, type Values } from "@/ui";

export const limitsOf = (values: Values) => ({
  budget: values.number("budget"),
  maxCostUsd: values.number("max_cost_usd"),
});

export function LimitFields({ budget, maxCostUsd }: { budget: number; maxCostUsd?: number }) {
  return (
    <div className="columns">
      <NumberField
        name="budget"
        label="Most replays"
        hint="Each is a conversation with the agent."
        defaultValue={budget}
        min={1}
        step={1}
      />
      <NumberField
        name="max_cost_usd"
        label="Cost limit, in dollars"
        placeholder="None"
        defaultValue={maxCostUsd}
        min={0}
        step="any"
      />
    </div>
  );
}
