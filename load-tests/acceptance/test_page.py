"""The evidence page, as the binary serves it, in the Chromium that is on the PATH."""

import re
import shutil
from decimal import Decimal
from urllib.parse import quote

import pytest
from playwright.sync_api import expect, sync_playwright
from test_api import CUSTOMER, GAS, SCRIPT, SILENT, SLASHED, SPARES, TOKEN, serving, settled

OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]

# How many of a canvas's pixels have one of the style sheet's colours, between which shares of its width, and how
# high above its foot the first one is.
PAINTED = """(canvas, name) => {
    const hex = getComputedStyle(canvas).getPropertyValue(`--${name}`);
    const wanted = [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
    const { data, width } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    const plot = canvas.parentNode.querySelector(".u-over");
    const found = { count: 0, from: Infinity, to: -Infinity };
    for (let at = 0; at < data.length; at += 4) {
        const slack = data[at + 3] === 255 ? 1 : 6; // A thin line lets the grid through.
        if (data[at + 3] < 100 || wanted.some((part, index) => Math.abs(data[at + index] - part) > slack)) continue;
        const share = (((at / 4) % width) - plot.offsetLeft) / plot.offsetWidth;
        Object.assign(found, { count: found.count + 1, from: Math.min(found.from, share) });
        found.to = Math.max(found.to, share);
        found.height ??= canvas.height - Math.floor(at / 4 / width);
    }
    return found;
}"""

expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def state(binary, tmp_path_factory):
    return settled(binary, tmp_path_factory.mktemp("fleet"))


@pytest.fixture(scope="module")
def server(binary, state, tmp_path_factory):
    with serving(binary, tmp_path_factory.mktemp("open"), "serve", "--state", state) as address:
        yield address


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    assert path, "these tests need Chromium on the PATH"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=OFFLINE)


class Tab:
    """A browser tab that notes every complaint and request. Its clock is far from the points'."""

    def __init__(self, browser):
        self.page = browser.new_page(timezone_id="America/Los_Angeles", viewport={"width": 1200, "height": 900})
        self.errors, self.requests, self.origin = [], [], None
        self.page.on("console", lambda message: message.type == "error" and self.errors.append(message.text))
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.page.on("request", lambda request: self.requests.append(request.url))

    def open(self, server, point=None, query=""):
        self.origin = server
        self.page.goto(f"{server}/#/points/{quote(point, safe='')}?{query}" if point else server)
        self.page.wait_for_selector("main[aria-busy=false]")
        return self.page

    def painted(self, colour):
        self.page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
        return self.page.locator("#load canvas").evaluate(PAINTED, colour)

    def shaded_days(self, colour):
        """The first day of January that has the colour, and the day after the last."""
        found = self.painted(colour)
        return found["count"] and [round(1 + 31 * found[edge]) for edge in ("from", "to")]

    def forgive(self, status):
        self.errors = [error for error in self.errors if f"status of {status}" not in error]


@pytest.fixture
def tab(browser):
    tab = Tab(browser)
    yield tab
    tab.page.close()
    assert tab.errors == []
    assert [url for url in tab.requests if not url.startswith((f"{tab.origin}/", "data:"))] == []


def line(page, name):
    return page.locator(".line").filter(has=page.locator("summary strong").get_by_text(name, exact=True))


def test_the_fleet_is_paged_searched_and_filtered(tab, server):
    page = tab.open(server)
    names = page.locator("#fleet .name")
    expect(names).to_have_count(50)
    page.get_by_role("link", name="Next").click()
    expect(names).to_have_text(SPARES[-9:])
    page.get_by_role("link", name="Previous").click()
    expect(names).to_have_count(50)
    page.get_by_label("Search").fill("libr")
    expect(names).to_have_text([SILENT])
    page.reload()
    expect(names).to_have_text([SILENT])
    page.get_by_label("Search").fill("spare")
    page.get_by_label("Needs attention").check()
    expect(page.locator("#fleet")).to_have_text("No point matches this search.")


@pytest.mark.parametrize("point", [SCRIPT, SLASHED])
def test_odd_names_stay_text_and_can_be_linked(tab, server, point):
    page = tab.open(server)
    page.get_by_role("link", name=point, exact=True).click()
    expect(page.locator("h1")).to_have_text(point)
    page.reload()
    expect(page.locator("h1")).to_have_text(point)
    expect(page.locator(".title")).to_contain_text(CUSTOMER)
    expect(page.locator("main script, main img")).to_have_count(0)


def test_the_curve_is_drawn_with_its_capacity_peak_and_gap(tab, server):
    page = tab.open(server, SCRIPT)
    assert tab.shaded_days("curve") == [1, 32]
    assert tab.shaded_days("limit") == [1, 32]
    assert tab.shaded_days("bridged") == [10, 12]
    assert not tab.shaded_days("substitute"), "it was withdrawn"
    expect(page.locator("#load .plot")).to_have_accessible_name(re.compile(r"500\skW · 18\sJan\s06:00–06:15"))
    expect(page.locator("#load .legend")).to_contain_text("Contracted capacity, 400 kW")
    expect(page.locator(".stretches td")).to_contain_text(["bridged", "10 Jan 00:00", "12 Jan 00:00", "2 d"])
    expect(page.locator("#losses")).to_contain_text("above the tolerance of 0.5 %")
    page.get_by_role("button", name="Zoom").click()
    assert tab.painted("bridged")["to"] == pytest.approx(0.75, abs=0.01)
    page.get_by_role("button", name="Show the whole month").click()
    assert tab.shaded_days("bridged") == [10, 12]


def test_unmeasured_time_is_a_substitute_only_once_it_is_billed(tab, server):
    page = tab.open(server, SILENT)
    assert tab.shaded_days("substitute") == [21, 32]
    expect(page.locator(".stretches")).to_contain_text("Billed by a substitute")
    expect(page.locator("#holds")).to_contain_text("return_volume")
    page.goto(f"{page.url}month=2017-02")
    expect(page.locator(".stretches")).to_contain_text("Unmeasured")
    assert tab.painted("gap")["count"] > 10_000
    assert tab.painted("substitute")["count"] == 0


def test_the_pickers_choose_the_month_and_the_channel(tab, server):
    page = tab.open(server, SLASHED)
    expect(page.locator("#month")).to_have_value("2017-02")
    expect(page.locator("#lines")).to_contain_text("not closed yet")
    page.get_by_label("Previous month").click()
    expect(page.locator(".stretches")).to_contain_text("Rejected readings")
    assert tab.shaded_days("rejected-edge") == [5, 5]
    page.locator("#channel").select_option("check")
    expect(page.locator(".title")).to_contain_text("channel check")
    assert page.url.endswith("?month=2017-01&channel=check")
    assert tab.shaded_days("gap") == [3, 32]


def test_lines_show_their_working_and_their_revisions(tab, server):
    page = tab.open(server, SCRIPT)
    page.get_by_role("button", name="Expand all").click()
    energy, substitute = line(page, "Energy"), line(page, "Substitute")
    expect(energy.locator(".formula").first).to_be_visible()
    expect(energy.locator(".formula").first).to_have_text("measured × energy_gj")
    for text in ("167 484.38 CZK", "veolia-2016, clause", "2017-02-01 00:00 +01:00", "Interpolated", "rounded to 0.01"):
        expect(energy).to_contain_text(text)
    expect(substitute.locator("summary").first).to_contain_text("Withdrawn")
    revisions = substitute.locator(".part", has_text="Revisions").locator("tbody tr")
    expect(revisions).to_contain_text(["The period closed", "Late readings"])
    amounts = [Decimal(re.sub(r"[^\d.]", "", text)) for text in page.locator("#lines .amount").all_inner_texts()]
    assert sum(amounts[:-1]) == amounts[-1]


def test_money_is_added_exactly(tab, server):
    add = "async (sums) => sums.map((await import('./dom.js')).sum)"
    sums = [["90071992547409.93", "0.01"], ["0.10", "-0.15"], []]
    assert tab.open(server).evaluate(add, sums) == ["90071992547409.94", "-0.05", "0.00"]


def test_gas_has_daily_volumes(tab, server):
    page = tab.open(server, GAS)
    expect(page.locator("#load h2")).to_have_text("Daily volume")
    expect(page.locator("#load .legend")).to_contain_text("Contracted capacity, 1 600 m³")
    assert tab.painted("bar")["count"] > 10_000


def test_a_sealed_month_has_daily_heat(tab, server):
    sealed = {"sealed": True, "quarters": [], "spans": []}
    tab.page.route("**/curve?*", lambda route: route.fulfill(json=route.fetch().json() | sealed))
    expect(tab.open(server, SCRIPT).locator("#load h2")).to_have_text("Daily heat")
    assert tab.painted("bar")["count"] > 10_000


def test_a_point_with_no_readings_shows_its_contract(tab, server):
    expect(tab.open(server, SPARES[0]).locator("#contract")).to_contain_text("2017-06-01")


def test_an_unknown_point_is_explained(tab, server):
    expect(tab.open(server, "nowhere").get_by_role("alert")).to_contain_text("is unknown")
    tab.forgive(404)


def test_a_narrow_window_does_not_scroll_sideways(tab, server):
    tab.page.set_viewport_size({"width": 380, "height": 800})
    page = tab.open(server, SCRIPT)
    page.get_by_role("button", name="Expand all").click()
    assert page.evaluate("document.documentElement.scrollWidth") <= 380


def test_printing_unfolds_everything_and_folds_it_again(tab, server):
    page = tab.open(server, SCRIPT)
    folded = page.locator("details:not([open])")
    before = folded.count()
    page.evaluate("addEventListener('beforeprint', () => window.hid = !!document.querySelector('details:not([open])'))")
    assert page.pdf(prefer_css_page_size=True).startswith(b"%PDF")
    assert before > 0
    assert page.evaluate("window.hid") is False
    expect(folded).to_have_count(before)


def test_it_asks_for_the_token_and_keeps_it_for_the_tab(tab, binary, state, tmp_path):
    with serving(binary, tmp_path, "serve", "--state", state, "--token", TOKEN) as server:
        page = tab.open(server, SILENT)
        page.get_by_label("Token").fill("wrong")
        page.keyboard.press("Enter")
        expect(page.get_by_role("alert")).to_have_text("The token was not accepted.")
        page.get_by_label("Token").fill(TOKEN)
        page.keyboard.press("Enter")
        expect(page.locator("h1")).to_have_text(SILENT)
        page.reload()
        expect(page.locator("h1")).to_have_text(SILENT)
        assert page.evaluate("[Object.values(sessionStorage), localStorage.length]") == [[TOKEN], 0]
        assert not any(TOKEN in url for url in tab.requests)
        tab.forgive(401)
