"""What a passenger does on the page, and what is then to be seen."""

from urllib.parse import urlencode

import pytest

expect = pytest.importorskip("playwright.sync_api").expect


def link(file, start=None, end=None):
    """The address of a page with these ends of a trip, by their ids."""
    fields = {key: stop for key, stop in (("from", start), ("to", end)) if stop is not None}
    return f"{file.as_uri()}#{urlencode(fields)}".removesuffix("#")


def visit(page, file, start=None, end=None):
    """Load a page afresh, even if the tab has it already."""
    address = link(file, start, end)
    if "#" in address and page.url.startswith(file.as_uri()):
        page.goto("about:blank")
    page.goto(address)


def type_trip(page, start, end):
    page.fill("#from", start)
    page.keyboard.press("Tab")
    page.keyboard.insert_text(end)
    page.keyboard.press("Enter")


def fields(page):
    return [page.input_value("#from"), page.input_value("#to")]


def options(page, end="from"):
    """The names in a search box's list."""
    return page.locator(f"#{end}-list li span").all_text_contents()


def boxes(page, selector):
    """Where the elements are, once the next frame is drawn."""
    return page.evaluate(
        """async (selector) => {
            await new Promise(requestAnimationFrame);
            return [...document.querySelectorAll(selector)].map((element) => element.getBoundingClientRect().toJSON());
        }""",
        selector,
    )


def name_box(page, text):
    """Where a name is written on the map."""
    (box,) = boxes(page, f'#names text[aria-label^="{text}"]')
    return box


def middle_of(box):
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def overlap(box, other):
    is_beside = box["right"] <= other["left"] or other["right"] <= box["left"]
    return not (is_beside or box["bottom"] <= other["top"] or other["bottom"] <= box["top"])


def contains(outer, box):
    is_within_width = outer["left"] <= box["left"] and box["right"] <= outer["right"]
    return is_within_width and outer["top"] <= box["top"] and box["bottom"] <= outer["bottom"]
