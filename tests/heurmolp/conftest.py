import os
import shutil

import pytest

FLAGS = "--disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update"
SOFTWARE_WEBGL = "--enable-unsafe-swiftshader"


@pytest.fixture(scope="module")
def browser():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if program is None:
        pytest.skip("chromium is not on PATH")
    api = pytest.importorskip("playwright.sync_api")
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    with api.sync_playwright() as driver:
        flags = [*FLAGS.split(), "--disable-sync", SOFTWARE_WEBGL]
        try:
            chromium = driver.chromium.launch(executable_path=program, args=flags, chromium_sandbox=not is_root)
        except api.Error as error:
            if is_root or "sandbox" not in str(error).lower():
                raise
            pytest.skip("this system does not let chromium start its sandbox")
        yield chromium
        chromium.close()
