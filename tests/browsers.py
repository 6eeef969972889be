"""Headless browsers, and what the tests of pages ask of them."""

import os
import shutil

import pytest
from selenium import webdriver
from selenium.webdriver.support.wait import WebDriverWait

CHROMIUM_FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync"
)
DESKTOP, PHONE = (1400, 1000), (500, 850)


def start(name):
    program, driver = {
        "chromium": (shutil.which("chromium"), shutil.which("chromedriver")),
        "firefox": (shutil.which("firefox-esr") or shutil.which("firefox"), shutil.which("geckodriver")),
    }[name]
    if not (program and driver):
        pytest.skip(f"{name} and its driver are not installed")
    options = webdriver.ChromeOptions() if name == "chromium" else webdriver.FirefoxOptions()
    options.binary_location = program
    if name == "firefox":
        options.add_argument("--headless")
        return webdriver.Firefox(options, webdriver.FirefoxService(driver))
    # Chromium's sandbox refuses to start as root.
    for flag in CHROMIUM_FLAGS.split() + ["--no-sandbox"] * (os.geteuid() == 0):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    return webdriver.Chrome(options, webdriver.ChromeService(driver))


def load(browser, address, size=DESKTOP):
    """Afresh, since a browser keeps a page whose address differs only after the #."""
    browser.get("about:blank")
    browser.set_window_size(*size)
    browser.get(address)
    wait_for(browser, lambda: every(browser, "body[data-ready]"))


def wait_for(browser, condition):
    WebDriverWait(browser, 20, 0.05).until(lambda _: condition())


def every(page, selector):
    return page.find_elements("css selector", selector)


def one(page, selector):
    return page.find_element("css selector", selector)


def is_on_screen(page, selector):
    script = "const box = arguments[0].getBoundingClientRect(); return box.top >= 0 && box.bottom <= innerHeight"
    return page.execute_script(script, one(page, selector))


def centred(page, selector):
    element = one(page, selector)
    page.execute_script(
        "arguments[0].scrollIntoView({block: 'center', inline: 'center', behavior: 'instant'})", element
    )
    return element
