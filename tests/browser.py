"""Open a page in Chromium."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest


def probe(page, script, folder, widths=(1280,)):
    """What `script`, the body of an async function of `window` and `document`, returns at each width."""
    browser = shutil.which("chromium") or shutil.which("chromium-browser")
    if browser is None:
        pytest.skip("Chromium is not installed")
    # Frames, since a window cannot be as narrow as a phone.
    frames = "".join(
        f'<iframe width="{width}" height="800" srcdoc="{html.escape(page)}"></iframe>' for width in widths
    )
    runner = f"""<script>addEventListener("load", async () => {{
        const run = async (window, document) => {{ {script} }}, found = [];
        for (const frame of document.querySelectorAll("iframe"))
            found.push(await run(frame.contentWindow, frame.contentDocument).catch(String));
        document.body.textContent = `PROBE${{JSON.stringify(found)}}END`;
    }})</script>"""
    (file := folder / "page.html").write_text(f'<meta charset="utf-8">{frames}{runner}', encoding="utf-8")
    flags = [
        "--headless",
        "--no-first-run",
        f"--user-data-dir={folder / 'profile'}",
        "--virtual-time-budget=5000",
    ]
    flags += [
        f"--disable-{name}" for name in ("gpu", "quic", "background-networking", "component-update", "sync")
    ]
    flags += ["--no-sandbox"] if os.geteuid() == 0 else []
    done = subprocess.run(
        [browser, *flags, "--dump-dom", file.as_uri()], capture_output=True, text=True, timeout=120
    )
    return json.loads(html.unescape(re.search(r"PROBE(\[.*\])END", done.stdout)[1]))
