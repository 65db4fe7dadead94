"""One browser, with a desktop and a phone, and the pages that several tests open."""

import os
import shutil

import pytest

import pathround
from tests.maps.page.sites import EDGES, NODES, ODD, ROUNDED, city_tariff

DESKTOP = {"viewport": {"width": 1280, "height": 800}}
PHONE = {"viewport": {"width": 360, "height": 640}, "has_touch": True, "is_mobile": True}


@pytest.fixture(scope="package")
def browser(tmp_path_factory):
    playwright = pytest.importorskip("playwright.sync_api")
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if path is None:
        pytest.skip("no Chromium was found on the PATH")
    with playwright.sync_playwright() as driver:
        home = os.environ | {"XDG_CONFIG_HOME": str(tmp_path_factory.mktemp("chromium"))}  # for its crash reports
        yield driver.chromium.launch(executable_path=path, env=home)


@pytest.fixture(scope="package")
def desktop_tab(browser):
    return browser.new_context(offline=True, **DESKTOP).new_page()


@pytest.fixture(scope="package")
def phone_tab(browser):
    return browser.new_context(offline=True, **PHONE).new_page()


def watched(tab, device):
    """Yield the tab, then make sure that it raised no error and asked for nothing but local files."""
    faults = []

    def note_fault(fault):
        faults.append(fault)

    def note_request(request):
        if not request.url.startswith("file:"):
            faults.append(request)

    listeners = {"pageerror": note_fault, "console": note_fault, "request": note_request}
    for event, listener in listeners.items():
        tab.on(event, listener)
    if tab.viewport_size != device["viewport"]:
        tab.set_viewport_size(device["viewport"])
    yield tab
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert faults == []


@pytest.fixture
def desktop(desktop_tab):
    yield from watched(desktop_tab, DESKTOP)


@pytest.fixture
def phone(phone_tab):
    yield from watched(phone_tab, PHONE)


@pytest.fixture(scope="package")
def ring(tmp_path_factory):
    """The page of a ring of four stations and an isle, without prices."""
    path = tmp_path_factory.mktemp("page") / "ring.html"
    pathround.zone_map(EDGES, ROUNDED, unit=10, nodes=NODES, title=f"{ODD} $data", measure="km").save(path)
    return path


@pytest.fixture(scope="package")
def tariff(tmp_path_factory):
    return city_tariff(tmp_path_factory.mktemp("feed"))


@pytest.fixture(scope="package")
def city(tariff, tmp_path_factory):
    """The page of the `tariff`."""
    path = tmp_path_factory.mktemp("page") / "city.html"
    pathround.zone_map(tariff, title="City").save(path)
    return path
