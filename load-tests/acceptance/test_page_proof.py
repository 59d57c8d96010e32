"""What the evidence page says of proof: windows in doubt, what proves a peak, and readings that are only flagged."""

import json
import re
import subprocess
from datetime import datetime, timedelta
from decimal import Decimal

import pytest
from conftest import PATIENCE
from playwright.sync_api import expect
from test_api import ENVIRONMENT, POINT, ask, first_records, quarter_hours, serving
from test_page import browser, line, tab

__all__ = ["browser", "tab"]  # Fixtures.

STUCK, CONFIRMED, TAMPERED, COARSE, GAS, POLISH = "stuck", "confirmed", "tampered", "coarse", "gas", "polish"
JANUARY = "month=2017-01"
REASON = "<img src=x> seen on site"
STANDSTILL = "first rise after a standstill"


def energy(point):
    """January with no witness: 200 kW, but for 500 kW on the 18th from 06:00."""
    fields = ("point", "time", "energy", "energy_unit")
    return [{field: reading[field] for field in fields} for reading in quarter_hours(point, 1, 32)]


def stuck(readings, first, count, field="energy"):
    """The register repeats the value at `first` so many times, and then catches up."""
    held = {field: readings[first][field]}
    return [reading | held if first < at <= first + count else reading for at, reading in enumerate(readings)]


def records():
    facts = list(first_records())
    heat = next(fact for fact in facts if fact.get("terms") == "veolia-2016")
    yield from (fact for fact in facts if fact.get("type") in ("tariff", "weather"))
    yield from (heat | {"point": point} for point in (STUCK, CONFIRMED, TAMPERED, COARSE))
    # 1,400 kW on the 10th from 01:30.
    yield from stuck(energy(STUCK), 9 * 96, 6)
    yield from stuck(energy(CONFIRMED), 9 * 96, 6)
    protocol = {"type": "peak_protocol", "id": "P-1", "verdict": "confirmed", "reason": REASON}
    yield protocol | {"point": CONFIRMED, "time": "2017-01-10T01:45:00+01:00"}
    yield from (reading | {"tamper": 4 * 96 <= at < 4 * 96 + 3} for at, reading in enumerate(energy(TAMPERED)))
    yield from (reading | {"energy": round(reading["energy"], 1)} for reading in energy(COARSE))

    yield next(fact for fact in facts if fact.get("terms") == "eon-gas-2011") | {"reading_interval_min": 1440}
    # 1,000 m³ a day, read as 3,000 on the 13th.
    yield from stuck([fact for fact in facts if fact.get("point") == GAS and "volume" in fact], 10, 2, "volume")

    prices = {"capacity_mw_year": 180000, "energy_gj": 90, "transmission_mw_year": 60000, "transmission_gj": 19}
    yield {"type": "tariff", "id": "PL", "from": "2017-01-01", "currency": "PLN", "prices": prices}
    polish = {"type": "contract", "from": "2017-01-01", "terms": "pl-2004", "tariff": "PL", "capacity_kw": 400}
    yield polish | {"point": POLISH, "customer": "flats", "use": "mixed", "weather_station": "town"}
    # An hour of the 10th is read on the 11th.
    yield from stuck(energy(POLISH), 10 * 96 - 4, 4)


@pytest.fixture(scope="module")
def server(binary, tmp_path_factory):
    folder = tmp_path_factory.mktemp("proof")
    (folder / "feed.jsonl").write_text("".join(json.dumps(record, default=str) + "\n" for record in records()))
    command = [binary, "settle", folder / "feed.jsonl", "--until", "2018-01-01", "--state", folder / "state"]
    done = subprocess.run(command, env=ENVIRONMENT, capture_output=True, text=True, timeout=PATIENCE)
    assert done.returncode == 0, done.stderr
    with serving(binary, folder, "serve", "--state", folder / "state") as address:
        yield address


def amend_curve(tab, **fields):
    tab.page.route("**/curve?*", lambda route: route.fulfill(json=route.fetch().json() | fields))


def doubts(values):
    """Quarter-hours in a row, from the start of 2 January."""
    start = datetime.fromisoformat("2017-01-02T00:00+01:00")
    times = [(start + timedelta(minutes=15 * at)).isoformat() for at in range(len(values) + 1)]
    verdict = {"is_evidence": False, "verdict": "uneven_by_habit", "about": "In doubt: it catches up by habit."}
    return [{"from": times[at], "to": times[at + 1], "value": str(kw)} | verdict for at, kw in enumerate(values)]


def point_at(page, day):
    """Moves the pointer to a day of January, which may have a fraction."""
    plot = page.locator("#load .u-over")
    plot.hover(position={"x": plot.bounding_box()["width"] * (day - 1) / 31, "y": 100})


@pytest.mark.parametrize("point", [STUCK, CONFIRMED, TAMPERED, COARSE, GAS, POLISH])
def test_verdicts_are_answered_as_described(server, point):
    curve = ask(server, POINT + "/curve", point=point, month="2017-01")
    assert curve["peaks"] or curve["days"]
    assert not {start for start, _ in curve["quarters"]} & {doubt["from"] for doubt in curve["doubts"]}


def test_a_false_peak_is_marked_listed_and_cut_off(tab, server):
    page = tab.open(server, STUCK, JANUARY)
    assert tab.painted("doubted-edge")["from"] == pytest.approx(9 / 31, abs=0.01)
    expect(page.locator("#load .legend")).to_contain_text("off the scale")
    expect(page.locator(".doubts td")).to_contain_text(["10 Jan 01:30–01:45", "1 400 kW", "350 %", STANDSTILL])
    expect(page.locator(".tile", has_text="Highest quarter-hour")).to_contain_text("500 kW")


def test_a_false_peak_does_not_flatten_the_curve(tab, server):
    amend_curve(tab, doubts=doubts([7000]))
    tab.open(server, TAMPERED, JANUARY)
    with_doubt = tab.painted("limit")["height"]
    tab.page.unroute("**/curve?*")
    tab.page.reload()
    expect(tab.page.locator("#load canvas")).to_be_visible()
    expect(tab.page.locator(".doubts")).to_have_count(0)
    assert tab.painted("limit")["height"] == with_doubt


def test_the_cause_shows_under_the_pointer_and_to_the_keyboard(tab, server):
    amend_curve(tab, doubts=doubts([450, 700]))
    page = tab.open(server, TAMPERED, JANUARY)
    cause = page.locator("#load").get_by_role("status")
    point_at(page, 2.1)
    expect(cause).to_have_text("2 Jan 00:15–00:30 · 700 kW. In doubt: it catches up by habit.")
    point_at(page, 20)
    expect(cause).to_be_empty()
    page.get_by_role("button", name="Print").focus()
    page.keyboard.press("Tab")
    expect(cause).to_contain_text("700 kW")
    page.keyboard.press("ArrowRight")
    expect(cause).to_contain_text("450 kW")
    page.keyboard.press("Tab")
    expect(cause).to_be_empty()


def test_of_thousands_of_doubts_only_the_highest_are_listed(tab, server):
    amend_curve(tab, doubts=doubts([*range(360, 385), *[359] * 2000]))
    tab.page.set_viewport_size({"width": 380, "height": 800})
    page = tab.open(server, STUCK, JANUARY)
    expect(page.locator(".doubts td:nth-child(2)")).to_have_text([f"{kw} kW" for kw in range(384, 374, -1)])
    expect(page.locator(".doubts")).to_contain_text("15 more quarter-hours above 90 % of the capacity")
    expect(page.locator(".doubts")).to_contain_text("2 000 quarter-hours below")
    assert page.evaluate("document.documentElement.scrollWidth") <= 380


def test_the_peak_and_the_folded_overrun_say_what_proves_them(tab, server):
    page = tab.open(server, STUCK, JANUARY)
    expect(page.locator("#load .proof")).to_contain_text("500 kW, 18 Jan 06:00–06:15. Proven by the register alone")
    overrun = line(page, "Capacity overrun")
    overrun.locator("summary").first.click()
    expect(overrun.locator(".working")).to_be_hidden()
    expect(overrun.locator(".proof")).to_be_visible()
    expect(overrun.locator(".proof")).to_contain_text("Proven by the register alone")


def test_a_protocol_proves_a_peak_and_its_reason_stays_text(tab, server):
    page = tab.open(server, CONFIRMED, JANUARY)
    expect(page.locator("#load .proof")).to_contain_text("1 400 kW, 10 Jan 01:30–01:45. Proven by a protocol")
    expect(line(page, "Capacity overrun").locator(".proof")).to_contain_text(REASON)
    expect(page.locator("main img, .doubts")).to_have_count(0)


def test_a_peak_below_the_curve_is_explained_by_its_step(tab, server):
    curve = ask(server, POINT + "/curve", point=COARSE, month="2017-01")
    as_read = max(Decimal(kw) for _, kw in curve["quarters"])
    proof = tab.open(server, COARSE, JANUARY).locator("#load .proof")
    expect(proof).to_contain_text(f"One step of the register is taken off the {as_read:.2f} kW that were read.")


def test_a_tampered_reading_is_flagged_and_not_rejected(tab, server):
    page = tab.open(server, TAMPERED, JANUARY)
    expect(page.locator(".stretches td")).to_contain_text(["Flagged readings, which count", "5 Jan 00:00", "tampering"])
    expect(page.locator("#load")).not_to_contain_text(re.compile("rejected", re.IGNORECASE))
    expect(page.locator("#days td:last-child")).to_have_text(["0"] * 31)
    assert tab.shaded_days("flagged-edge") == [5, 5]
    assert not tab.shaded_days("rejected-edge")


def test_a_gas_day_in_doubt_is_not_the_highest_day(tab, server):
    page = tab.open(server, GAS, JANUARY)
    expect(page.locator(".doubts tbody tr").first).to_contain_text(re.compile(r"13\sJan.*3\s000\sm³"))
    expect(page.locator("#load .proof")).to_contain_text("Highest day: 1 000 m³, 1 Jan. Proven by")
    assert tab.painted("doubted")["to"] == pytest.approx(13 / 31, abs=0.01)
    assert tab.painted("over")["count"] == 0
    point_at(page, 13.5)
    expect(page.locator("#load").get_by_role("status")).to_contain_text(STANDSTILL)


def test_terms_that_read_a_days_mean_have_days_in_doubt(tab, server):
    page = tab.open(server, POLISH, JANUARY)
    expect(page.locator(".doubts", has_text="Days in doubt").locator("td")).to_contain_text(["11 Jan", "208.33 kW"])
    expect(page.locator("#load .proof").first).to_contain_text("Highest mean of a day: 203.13 kW, 18 Jan. Proven by")
    assert tab.shaded_days("doubted") == [11, 12]


def test_a_sealed_month_keeps_its_summary_and_its_proof(tab, server):
    amend_curve(tab, sealed=True, quarters=[], spans=[])
    page = tab.open(server, STUCK, JANUARY)
    expect(page.locator("#load")).to_contain_text("readings are dropped. It keeps its summary")
    expect(page.locator("#load .proof")).to_contain_text("Proven by the register alone")
    expect(page.locator(".doubts")).to_contain_text("1 400 kW")
