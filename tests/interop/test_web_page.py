"""The page and the report, as a user meets them: in Chromium."""
import csv
import io
import signal

import pytest
from selenium.webdriver import Keys
from selenium.webdriver.support.select import Select

from browser import Browser
from can_client import RESET_NODE, open_slcan
from harness import encsim, eventually
from web_client import DEVICES, TOKEN, Web

MARKUP = "<img src=x><b id=planted>"

# Counts the pixels of a plot that have the orange of a fault, and the red of an emergency.
COUNT_MARKS = """
    const canvas = document.querySelectorAll('.chart')[2].querySelector('canvas');
    const pixels = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height).data;
    const counts = [0, 0];
    for (let i = 0; i < pixels.length; i += 4) {
      if (pixels[i] > 170 && pixels[i + 2] < 60) counts[pixels[i + 1] > 120 ? 0 : 1]++;
    }
    return counts;"""

# The period of an LED and its time alight, in ms, found by stepping through its animation.
TIME_LED = """
    const [animation] = arguments[0].getAnimations();
    const period = animation.effect.getTiming().duration;
    let lit = 0;
    animation.pause();
    for (let time = 5; time < period; time += 10) {
      animation.currentTime = time;
      lit += 10 * getComputedStyle(arguments[0]).opacity;
    }
    return [period, lit];"""


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    started = Browser(tmp_path_factory.mktemp("browser"))
    yield started
    started.driver.quit()


def start_fault(browser, kind, **keys):
    Select(browser.find("#kind")).select_by_visible_text(kind)
    for name, value in keys.items():
        browser.fill(f"#fault [name={name}]", value)
    browser.find("#start").click()


def test_a_fault_changes_the_state_and_the_plot_and_is_saved(simulator, browser, tmp_path):
    web = Web(simulator)
    browser.open(web.url)
    browser.wait_for("[data-name=left] .state", "INIT")
    browser.wait_for("figcaption", "Error [arcsec]reported − true 0.0")
    assert browser.run(COUNT_MARKS) == [0, 0]

    start_fault(browser, "position-jump", by="a lot")
    browser.wait_for("#fault .refusal", "'a lot' does not start with a number")
    start_fault(browser, "position-jump", by="90 deg")
    browser.wait_for("figcaption", "Error [deg]reported − true 90.000")
    browser.wait_for("[data-name=left] .position", str(2**17 // 4))
    browser.wait_for("#log-rows", "fault position-jump begins")
    eventually(lambda: browser.run(COUNT_MARKS)[0] > 0, "the fault's mark")

    browser.find("[data-name=right] label").click()
    browser.wait_for("[data-name=right] .state", "pre-operational")
    start_fault(browser, "battery-low")
    browser.wait_for("[data-name=right] .badge", "warning: battery charge")
    browser.wait_for("#marks", "EMCY FF00h")
    eventually(lambda: browser.run(COUNT_MARKS)[1] > 0, "the emergency's mark")
    browser.find("#in-force button").click()
    eventually(lambda: not browser.texts("#in-force li"), "the fault to go")
    browser.fill("#degrees", "60", Keys.ENTER)
    browser.wait_for("#temperature-now", "60.0 °C")
    browser.find("#power").click()
    browser.wait_for("[data-name=right] .state", "off")

    saved = browser.download("#save", "by-hand.yaml")
    assert [line for line in saved.split("steps:\n")[1].splitlines() if "sleep" not in line] == [
        "  - fault: {device: left, kind: position-jump, by: 90 deg}",
        "  - fault: {device: right, kind: battery-low}",
        "  - clear: {device: right, kind: battery-low}",
        "  - set: {device: right, temperature: 60 C}",
        "  - power: {device: right, state: off}"]
    assert [one for one in browser.complaints() if "400 (Bad Request)" not in one] == []


def test_the_keyboard_works_a_narrow_page_with_a_token_until_the_simulator_goes(simulator, browser):
    web = Web(simulator, token=TOKEN)
    browser.open(web.url, width=360)
    browser.fill("#token", "not the token", Keys.ENTER)
    browser.wait_for("#login", "That token is wrong")
    browser.open(f"{web.url}#token={TOKEN}", width=360)
    browser.wait_for("#link", "Live")
    assert TOKEN not in browser.driver.current_url

    browser.press(Keys.TAB, Keys.TAB, Keys.DOWN)
    browser.wait_for("#faults-title", "right")
    browser.press(Keys.TAB, "120", Keys.ENTER)
    browser.wait_for(".shaft .rpm", "120.0 rpm")
    browser.press(Keys.TAB * 3, "0.25", Keys.ENTER)
    eventually(lambda: browser.texts(".face p") == ["0.2500 rev", "0.0 rpm"], "the shaft to stand")
    browser.press(Keys.TAB * 3, Keys.DOWN, Keys.TAB * 2, Keys.SPACE)  # a jog of 90 degrees
    eventually(lambda: browser.find(".needle").get_attribute("style") ==
               "transform: rotate(0.5turn);", "the needle to point down")
    browser.find("#log-tab").send_keys(Keys.LEFT)
    browser.wait_for("#timing", "Timers")
    assert browser.fits_its_width()

    web.simulator.stop(signal.SIGKILL)
    browser.wait_for("#gone", "is lost")
    assert not browser.find("#start").is_enabled()
    assert "move: {shaft: shaft, by: 90 deg" in browser.download("#save", "by-hand.yaml")
    Web(simulator, devices=("kuebler-5868", DEVICES[1]), port=web.port, token=TOKEN)
    browser.wait_for(".encoder", "kuebler-5868")
    assert browser.texts("#gone") == []


def test_leds_objects_and_findings_show_and_strings_stay_text(simulator, browser, tmp_path):
    web = Web(simulator, devices=(
        "hengstler-ac58,name=left", "kuebler-5868,name=next",
        f"baumer-eb360-mt,name=-right,node=5,1008h={MARKUP},1009h==1+1;@A1"))
    web.step(fault={"device": "next", "kind": "link-down"})
    browser.open(web.url)

    # The Sendix without a link: "Red LED flashes at 1 sec intervals".
    led = browser.find("[data-name=next] .led[data-name=Error][data-pattern=blinking]")
    assert browser.run(TIME_LED, led) == [1000, 500]
    assert browser.texts(".encoder b") == ["left", "next", "-right"]

    browser.find("[data-name='-right'] label").click()
    start_fault(browser, "position-jump", by=MARKUP)
    browser.wait_for("#fault .refusal", MARKUP)
    browser.find("#objects-tab").click()
    browser.wait_for("#object-rows", MARKUP)
    assert browser.all("#planted") == []
    rows = list(csv.reader(io.StringIO(browser.download("#objects-csv", "encsim-objects.csv"))))
    assert [(row[0], row[5]) for row in rows if row[1] == "1009h:00"] == [("'-right", "'=1+1;'@A1")]

    browser.fill("#object-search", "0x1017")
    browser.wait_for("#object-count", "1 entry")
    with open_slcan(tmp_path / "can.pty") as master:
        master.find(5)
        master.write(5, 0x1017, 0, 1234, 2)
        browser.wait_for("#object-rows", "123404D2h")
        master.write(5, 0x2101, 0, 6, 1)  # a new node-ID, which is not stored
        master.nmt(RESET_NODE, 5)
        browser.wait_for("#finding-count", "1")
    browser.find("#findings-tab").click()
    browser.wait_for("#findings", "address-not-stored")


def test_the_report_stands_alone_and_shows_each_verdict(browser, tmp_path):
    start = ("version: 1\nshafts: {shaft: {speed: 60 rpm}}\n"
             "devices: {left: {model: hengstler-ac58, sensor: ideal}}\nsteps:\n"
             "  - wait: {state: op, within: 5 s}\n  - wait: {time: 1 s, within: 5 s}\n"
             "  - fault: {device: left, kind: position-freeze, for: 250 ms}\n")
    (tmp_path / "a.yaml").write_text(
        f"{start}  - expect: {{position: 1.25 rev, within: 1 s}}\n  - sleep: 250 ms\n")
    (tmp_path / "b.yaml").write_text(
        f"name: '{MARKUP}'\n{start}  - sleep: 20 s\n  - power: {{device: left, state: off}}\n"
        f"  - expect: {{output: '{MARKUP}', within: 1 s}}\n")
    assert encsim("test", tmp_path, "--virtual", "--html", tmp_path / "report.html").returncode == 1

    browser.open((tmp_path / "report.html").as_uri(), width=360)
    assert browser.texts(".count") == ["1 passed", "1 failed", "0 not judged", "0 skipped"]
    assert browser.texts("nav a")[0] == MARKUP and MARKUP in browser.texts(".failure")[0]
    assert browser.all("#planted, script, img, link") == [] and browser.complaints() == []
    assert "250 ms" in browser.texts("nav tr")[2] and browser.fits_its_width()

    # The long run has a window at its first fault, and one at its end.
    assert browser.texts("#scenario-2 text.fault") == ["position-freeze", "power off"]
    assert MARKUP in browser.texts("#scenario-2 tr.missed")[0]

    # In 250 ms at 60 rpm, the error grows to -90 degrees. It is back at 0 when the fault ends.
    band, curve, zero, lowest = browser.run("""
        const lane = document.querySelector('#scenario-1 [aria-label="Error [deg]"]');
        const path = lane.querySelector('path');
        const points = [...Array(500).keys()].map((n) => path.getPointAtLength(
            n / 499 * path.getTotalLength()).matrixTransform(path.getScreenCTM()))
            .map(({x, y}) => ({x, y}));
        const tick = (text) => [...lane.querySelectorAll('.tick')]
            .find((one) => one.textContent === text).previousSibling.getBoundingClientRect().y;
        return [lane.querySelector('.band rect').getBoundingClientRect().right,
                points.reduce((a, b) => b.y > a.y ? b : a), tick('0'), tick('-50')];""")
    assert -50 * (curve["y"] - zero) / (lowest - zero) == pytest.approx(-90, abs=3)
    assert curve["x"] == pytest.approx(band, abs=4)


def test_a_report_of_real_time_has_the_findings_and_the_masters_lines(browser, tmp_path):
    (tmp_path / "a.yaml").write_text(
        "devices: {safe: {model: baumer-eam580rs-mt}}\nsteps:\n"
        "  - expect: {finding: start-not-validated, within: 30 s}\n"
        "  - fault: {device: safe, kind: weak-field}\n"
        "  - expect: {emergency: any, within: 30 s}\n")
    master = (f"echo '{MARKUP}'; exec 3<>can.pty; printf 'O\\r' >&3;"
              "while printf 't00020100\\r' >&3; do sleep 0.05; done")
    result = encsim("test", "a.yaml", "--can", "slcan:can.pty", "--budget", "30s", "--html",
                    "report.html", "--", "sh", "-c", master, cwd=tmp_path)
    assert result.returncode == 0, result.stdout + result.stderr

    browser.open((tmp_path / "report.html").as_uri())
    assert "started the node while 13FEh" in browser.texts(".finding-card")[0]
    assert browser.texts("text.fault") == ["weak-field"] and browser.all("line.emergency")
    assert MARKUP in browser.all("pre")[0].get_attribute("textContent")
    assert browser.all("#planted") == []
