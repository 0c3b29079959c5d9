import { percent } from "@/format";
import type { Tone } from "./Badge";

interface MeterProps {
  label: string;
  total: number;
  parts: readonly { value: number; tone: Tone }[];
}

/** Parts of a whole, as one thin bar. */
export function Meter({ label, total, parts }: MeterProps) {
  return (
    <span className="meter" role="img" aria-label={label} title={label}>
      {parts.map(
        ({ value, tone }, place) =>
          value > 0 && <span key={place} className={tone} style={{ width: `${(100 * value) / total}%` }} />,
      )}
    </span>
  );
}

/** A share from 0 to 1, within its interval. */
export function IntervalBar({ value, interval }: { value: number; interval: readonly number[] }) {
  const [low = value, high = value] = interval;
  const label = `${percent(value)}, between ${percent(low)} and ${percent(high)}`;
  return (
    <span className="interval" role="img" aria-label={label}>
      <span className="interval-band" style={{ left: `${100 * low}%`, width: `${100 * (high - low)}%` }} />
      <span className="interval-point" style={{ left: `${100 * value}%` }} />
    </span>
  );
}
