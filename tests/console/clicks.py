"""Controls, by the words that a person sees on them."""


def button(scope, name):
    return scope.get_by_role("button", name=name, exact=True)


def field(scope, label):
    return scope.locator(".field").get_by_label(label, exact=True)


def group(page, name):
    return page.get_by_role("group", name=name, exact=True)


def follow(page, name):
    page.get_by_role("main").get_by_role("link", name=name, exact=True).click()


_SECTIONS = {
    "Agents": ("Agents", "Tools", "Models"),
    "Tests": ("Cases", "Scenarios", "Sets", "Custom metrics", "Golden answers", "Knowledge bases"),
    "Runs": ("Runs", "Configs", "Benchmarks", "Trends"),
    "Failures": ("Causes", "Compare", "Review"),
    "Settings": ("Secrets", "Webhooks"),
}
PAGES = {name: section for section, names in _SECTIONS.items() for name in names}


def go_to(page, name):
    """By the sidebar, and then the tabs of its section."""
    for menu, link in (("Main", PAGES[name]), (f"Pages of {PAGES[name]}", name)):
        page.get_by_role("navigation", name=menu, exact=True).get_by_role(
            "link", name=link, exact=True
        ).click()
    page.get_by_role("heading", level=1, name=name, exact=True).wait_for()
