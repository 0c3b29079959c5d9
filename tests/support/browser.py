"""The machine's own Chromium, kept off the network."""

from contextlib import contextmanager

from playwright.sync_api import sync_playwright

from benchmarks.chromium import find_chromium

# Each of the first four starts a process for every window. This list replaces Playwright's own.
_UNWANTED = (
    "WebUIOmniboxPopup,WebUIOmniboxAimPopup,PreloadTopChromeWebUI,SpareRendererForSitePerProcess,"
    "AimEnabled,AutofillServerCommunication,HttpsUpgrades,LensOverlay,MediaRouter,"
    "NetworkTimeServiceQuerying,OptimizationHints,PaintHolding,Translate"
)
_FLAGS = [
    f"--disable-features={_UNWANTED}",
    # No toolbar to draw.
    "--kiosk",
    "--disable-smooth-scrolling",
    # Pages live too briefly to repay the optimising compilers.
    "--js-flags=--max-optimized-bytecode-size=0 --no-maglev",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


@contextmanager
def chromium():
    path = find_chromium()
    assert path, "there is no Chromium on PATH; run `make chromium`"
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=path, args=_FLAGS) as it:
        yield it
