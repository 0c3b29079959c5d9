import type { UseQueryResult } from "@tanstack/react-query";
import { type ComponentProps, Fragment, type ReactNode } from "react";
import { Link, NavLink } from "react-router";
import { percent, readable } from "@/format";
import { useTitle } from "./hooks";
import { IntervalBar } from "./Meters";
import { Empty, Loaded } from "./States";

interface PageProps {
  title: string;
  /** The pages above this one. */
  trail?: { label: string; to: string }[];
  badges?: ReactNode;
  subtitle?: ReactNode;
  actions?: ReactNode;
  children?: ReactNode;
}

export function Page({ title, trail, badges, subtitle, actions, children }: PageProps) {
  useTitle(title);
  return (
    <div className="page">
      <header className="page-head">
        <div className="grow">
          {trail && (
            <nav aria-label="Breadcrumb" className="trail">
              {trail.map(({ label, to }) => (
                <Link key={to} to={to}>
                  {label}
                </Link>
              ))}
            </nav>
          )}
          <div className="row">
            <h1>{readable(title)}</h1>
            {badges}
          </div>
          {subtitle && <div className="subtitle">{subtitle}</div>}
        </div>
        {actions && <div className="row">{actions}</div>}
      </header>
      {children}
    </div>
  );
}

/** Stands in for a page while what it is about is loading, or cannot be read. */
export function PendingPage({ query, ...page }: PageProps & { query: UseQueryResult<unknown, unknown> }) {
  return (
    <Page {...page}>
      <Card flush>
        <Loaded query={query} />
      </Card>
    </Page>
  );
}

interface CardProps {
  title?: string;
  hint?: ReactNode;
  actions?: ReactNode;
  /** No padding, for a table or a list. */
  flush?: boolean;
  /** Less room between its children. */
  tight?: boolean;
  children: ReactNode;
}

export function Card({ title, hint, actions, flush, tight, children }: CardProps) {
  return (
    <section className="card" aria-label={title}>
      {(title || actions) && (
        <div className="card-head">
          <div className="grow">
            {title && <h2>{title}</h2>}
            {hint && <div className="muted small">{hint}</div>}
          </div>
          {actions && <div className="row">{actions}</div>}
        </div>
      )}
      <div className={flush ? "card-flush" : `card-body stack ${tight ? "tight" : ""}`}>{children}</div>
    </section>
  );
}

export const EmptyCard = ({ flush, ...empty }: ComponentProps<typeof Empty> & { flush?: boolean }) => (
  <Card flush={flush}>
    <Empty {...empty} />
  </Card>
);

interface StatProps {
  label: string;
  value?: ReactNode;
  bar?: ReactNode;
  children?: ReactNode;
}

/** One headline figure. Put several in `<div className="stats">`. */
export function Stat({ label, value, bar, children }: StatProps) {
  return (
    <section className="card stat" aria-label={label}>
      <div className="muted small">{label}</div>
      <div className="stat-value">{value}</div>
      {bar}
      {children && <div className="muted small">{children}</div>}
    </section>
  );
}

/** A share from 0 to 1, above its interval. */
export function ShareStat({ value, interval, ...stat }: StatProps & { value?: number; interval: number[] }) {
  const bar = value !== undefined && <IntervalBar value={value} interval={interval} />;
  return <Stat {...stat} value={percent(value)} bar={bar} />;
}

/** Names and values. One with no value is left out. */
export function Facts({ items }: { items: [string, ReactNode][] }) {
  return (
    <dl className="facts">
      {items
        .filter(([, value]) => value || value === 0)
        .map(([name, value]) => (
          <Fragment key={name}>
            <dt>{name}</dt>
            <dd>{value}</dd>
          </Fragment>
        ))}
    </dl>
  );
}

/** Each tab is a route. */
export function Tabs({ label, tabs }: { label: string; tabs: { label: string; to: string }[] }) {
  return (
    <nav className="tabs" aria-label={label}>
      {tabs.map((tab) => (
        <NavLink key={tab.to} to={tab.to} end preventScrollReset>
          {tab.label}
        </NavLink>
      ))}
    </nav>
  );
}
