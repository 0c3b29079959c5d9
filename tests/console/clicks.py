"""Controls, by the words that a person sees on them."""


def button(scope, name):
    return scope.get_by_role("button", name=name, exact=True)


def field(scope, label):
    return scope.locator(".field").get_by_label(label, exact=True)


def group(page, name):
    return page.get_by_role("group", name=name, exact=True)


def follow(page, name):
    page.get_by_role("main").get_by_role("link", name=name, exact=True).click()


def go_to(page, name):
    """By the menu, which comes before the page."""
    page.get_by_role("link", name=name, exact=True).first.click()
    page.get_by_role("heading", level=1, name=name, exact=True).wait_for()
