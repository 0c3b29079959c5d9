import {
  Area,
  Bar,
  CartesianGrid,
  ComposedChart,
  ErrorBar,
  Legend,
  Line,
  ResponsiveContainer,
  Tooltip,
  XAxis,
  YAxis,
} from "recharts";
import { figure } from "@/format";
import type { ChartProps, ChartRow, Series } from "./Chart";

const PALETTE_SIZE = 6;
const AXIS = { tickLine: false, axisLine: false, tick: { fill: "var(--muted)", fontSize: 12 } };
const TOOLTIP = {
  background: "var(--surface)",
  border: "1px solid var(--rule)",
  borderRadius: 8,
  fontSize: 13,
};
const STILL = { isAnimationActive: false };

const colorOf = (series: Series, place: number) =>
  series.color ?? `var(--series-${(place % PALETTE_SIZE) + 1})`;

/** The library takes whiskers as distances from the value. */
const whiskers = (series: Series) => (row: ChartRow) => {
  const value = Number(row[series.key]);
  const [low = value, high = value] = (row[series.interval ?? ""] ?? []) as number[];
  return [value - low, high - value];
};

export default function ChartDrawing(chart: ChartProps) {
  const { label, kind, rows, x, series, format = figure, domain, stacked, joinsGaps, onSelect } = chart;
  const lies = kind === "rows";
  const names = { ...AXIS, type: "category", dataKey: x } as const;
  const values = {
    ...AXIS,
    type: "number",
    domain,
    tickCount: domain?.[1] === 5 ? 6 : 5,
    tickFormatter: (value: number) => format(value),
  } as const;
  return (
    <ResponsiveContainer>
      <ComposedChart
        data={rows}
        aria-label={label}
        layout={lies ? "vertical" : "horizontal"}
        margin={{ top: 8, right: 16, bottom: 0, left: 0 }}
        onClick={({ activeIndex }) => {
          const row = rows[Number(activeIndex ?? -1)];
          if (row) onSelect?.(row);
        }}
      >
        <CartesianGrid stroke="var(--rule)" horizontal={!lies} vertical={lies} />
        <XAxis {...(lies ? values : names)} />
        <YAxis {...(lies ? { ...names, interval: 0 } : values)} width="auto" />
        <Tooltip
          {...STILL}
          contentStyle={TOOLTIP}
          itemStyle={{ color: "var(--ink)" }}
          cursor={{ stroke: "var(--edge)" }}
          formatter={(value) =>
            [value]
              .flat()
              .map((it) => format(Number(it)))
              .join(" to ")
          }
        />
        {series.length > 1 && (
          <Legend
            iconSize={10}
            itemSorter={null}
            formatter={(name) => <span className="muted small">{name}</span>}
          />
        )}
        {kind === "line" &&
          series.map(
            (it, place) =>
              it.interval && (
                <Area
                  {...STILL}
                  key={it.key}
                  dataKey={it.interval}
                  connectNulls={joinsGaps}
                  name={`${it.label}, interval`}
                  legendType="none"
                  activeDot={false}
                  stroke="none"
                  fill={colorOf(it, place)}
                  fillOpacity={0.14}
                />
              ),
          )}
        {series.map((it, place) =>
          kind === "line" ? (
            <Line
              {...STILL}
              key={it.key}
              dataKey={it.key}
              name={it.label}
              stroke={colorOf(it, place)}
              strokeWidth={2}
              connectNulls={joinsGaps}
              dot={{ r: 2.5, fill: colorOf(it, place) }}
            />
          ) : (
            <Bar
              {...STILL}
              key={it.key}
              dataKey={it.key}
              name={it.label}
              fill={colorOf(it, place)}
              stackId={stacked ? "all" : undefined}
              maxBarSize={lies ? 16 : 40}
              radius={stacked ? 0 : 3}
            >
              {it.interval && (
                <ErrorBar
                  {...STILL}
                  dataKey={whiskers(it)}
                  stroke="var(--ink)"
                  direction={lies ? "x" : "y"}
                />
              )}
            </Bar>
          ),
        )}
      </ComposedChart>
    </ResponsiveContainer>
  );
}
