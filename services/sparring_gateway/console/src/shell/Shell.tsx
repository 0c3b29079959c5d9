import { LogOut, Menu as MenuIcon, Monitor, Moon, Rocket, Sun, X } from "lucide-react";
import { Suspense, useEffect, useRef, useState } from "react";
import { Link, NavLink, Outlet, ScrollRestoration, useLocation } from "react-router";
import { openWorkspace, roleName, useIdentity, useQuery } from "@/api";
import { WorkspaceService } from "@/gen";
import { ActionButton, Button, Loading, Select } from "@/ui";
import { useHasRuns } from "./GetStarted";
import { signOut } from "./SignIn";
import { holds, SECTIONS, sectionAt } from "./sections";
import { applyTheme, savedTheme } from "./theme";

const THEMES = [
  ["system", Monitor],
  ["light", Sun],
  ["dark", Moon],
] as const;

export function Shell() {
  const { pathname } = useLocation();
  const main = useRef<HTMLElement>(null);
  const shownPath = useRef(pathname);
  const [isMenuOpen, setMenuOpen] = useState(false);

  // As after a page load, the keyboard goes on from the top of the new page, unless that has placed the focus.
  useEffect(() => {
    if (shownPath.current === pathname) return;
    shownPath.current = pathname;
    setMenuOpen(false);
    if (!main.current?.contains(document.activeElement)) main.current?.focus({ preventScroll: true });
  }, [pathname]);

  return (
    <div className="shell">
      <button type="button" className="button skip" onClick={() => main.current?.focus()}>
        Skip to the content
      </button>
      <aside className={isMenuOpen ? "sidebar open" : "sidebar"} aria-label="Sidebar">
        <div className="row between">
          <Link to="/" className="brand">
            <img src="/icon.svg" alt="" /> Sparring
          </Link>
          <Button
            variant="quiet"
            className="narrow-only"
            icon={isMenuOpen ? X : MenuIcon}
            aria-label="Menu"
            aria-expanded={isMenuOpen}
            onClick={() => setMenuOpen(!isMenuOpen)}
          />
        </div>
        <div className="sidebar-body">
          <WorkspaceSwitch />
          <Navigation />
          <Account />
        </div>
      </aside>
      <div>
        <SectionPages />
        <main ref={main} tabIndex={-1}>
          <Suspense fallback={<Loading />}>
            <Outlet />
          </Suspense>
        </main>
      </div>
      <ScrollRestoration />
    </div>
  );
}

function Navigation() {
  const current = sectionAt(useLocation().pathname);
  return (
    <nav aria-label="Main" className="sections grow">
      {useHasRuns() === false && (
        <NavLink to="/start">
          <Rocket aria-hidden /> Get started
        </NavLink>
      )}
      {SECTIONS.map((section) => (
        <Link key={section.label} to={section.pages[0].to} aria-current={section === current || undefined}>
          <section.icon aria-hidden />
          {section.label}
          <span aria-hidden className="muted small">
            {section.purpose}
          </span>
        </Link>
      ))}
    </nav>
  );
}

function SectionPages() {
  const { pathname } = useLocation();
  const section = sectionAt(pathname);
  if (!section || section.pages.length < 2) return null;
  return (
    <nav className="section-pages" aria-label={`Pages of ${section.label}`}>
      {section.pages.map((page) => (
        <Link key={page.to} to={page.to} aria-current={holds(page, pathname) || undefined}>
          {page.label}
        </Link>
      ))}
    </nav>
  );
}

function WorkspaceSwitch() {
  const { workspace } = useIdentity();
  const all = useQuery(WorkspaceService.method.listWorkspaces, { pageSize: 1000 }).data?.workspaces;
  const options = (all ?? (workspace ? [workspace] : [])).map(({ id, name }) => ({
    value: id,
    label: name || id,
  }));
  return (
    <Select
      aria-label="Workspace"
      options={options}
      value={workspace?.id}
      onChange={(event) => openWorkspace(event.target.value)}
    />
  );
}

function Account() {
  const { name, email, workspace } = useIdentity();
  const [theme, setTheme] = useState(savedTheme);
  return (
    <div className="account">
      <div>
        <div className="truncate">{name || email || "API key"}</div>
        <div className="muted small">Role: {roleName(workspace?.role ?? 0)}</div>
      </div>
      <div className="row between">
        <fieldset className="segments" aria-label="Theme">
          {THEMES.map(([choice, Icon]) => (
            <button
              key={choice}
              type="button"
              aria-label={`Use the ${choice} theme`}
              title={`Use the ${choice} theme`}
              aria-pressed={theme === choice}
              onClick={() => {
                applyTheme(choice);
                setTheme(choice);
              }}
            >
              <Icon aria-hidden />
            </button>
          ))}
        </fieldset>
        <ActionButton variant="quiet" small icon={LogOut} action={signOut}>
          Sign out
        </ActionButton>
      </div>
    </div>
  );
}
