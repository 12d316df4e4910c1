"""The page with a line from an ENI file: its tree, and devices that are no encoders."""
from xml.sax.saxutils import escape

from browser import Browser
from harness import ROOT
from web_client import Web

MARKUP = "<img src=x><b id=planted>"


def test_the_tree_and_a_terminal(simulator, tmp_path):
    text = (ROOT / "scenarios/line/example-line.xml").read_text()
    (tmp_path / "line.xml").write_text(text.replace(">Coupler<", f">{escape(MARKUP)}<"))
    web = Web(simulator, "--eni", "line.xml", devices=["baumer-eb360-mt,name=can"])
    browser = Browser(tmp_path)
    try:
        browser.open(web.url)
        browser.wait_for("[data-name=slave4] small", "at port C of slave1")
        assert browser.texts(".bus > .cable > li > label b") == [
            "slave1", "slave4", "slave5", "can"]
        assert browser.texts(".branch b") == ["slave2", "slave3"]
        assert browser.texts("[data-name=slave1] .label") == [MARKUP]
        assert not browser.all("#planted")
        assert len(browser.texts(".readings")) == 2

        browser.find("[data-name=slave2] label").click()
        browser.wait_for("#faults-title", "slave2")
        assert browser.texts("#plots, #supply, #temperature") == []
        browser.find("[data-name=slave5] label").click()
        browser.wait_for("#temperature-now", "°C")
        assert len(browser.texts("#plots")) == 1
        assert browser.complaints() == []
    finally:
        browser.driver.quit()
