"""The same cells in a book that Jupyter Book builds, and in a running JupyterLab."""

import json
import os
import secrets
import shutil
import subprocess
import sys
import time
from pathlib import Path

import nbformat
import pytest

pytestmark = pytest.mark.xdist_group("sliders")

ROOT = Path(__file__).resolve().parents[2]
ENVIRONMENT = os.environ | {"JUPYTER_PREFER_ENV_PATH": "1", "PYTHONPATH": str(ROOT)}
ENVIRONMENT.pop("LSSC_STATIC", None)
CELLS = [
    """import lssc
from lssc.display.plots import plot
from lssc.display.sliders import explore

explore(lambda gain: plot(lssc.tf([gain], [1, 1]), t=9), gain=[2, 3, 5])""",
    """explore(lambda a=1, b=7: lssc.tf([b], [a, 0]), a=range(3), b=[4, 7])""",
    """plot("6/(s + 1)", t=9);""",
]


def expect_picture(scope, words):
    from playwright.sync_api import expect

    image = scope.locator(f'img[alt*="{words}"]')
    expect(image).to_be_visible(timeout=30_000)
    expect(image).not_to_have_js_property("naturalWidth", 0)
    return image


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("book")
    shutil.copy(ROOT / "_config.yml", folder)
    shutil.copytree(ROOT / "book" / "_static", folder / "book" / "_static")
    (folder / "_toc.yml").write_text(
        "format: jb-book\nroot: book/index\nchapters: [file: book/next]"
    )
    (folder / "book" / "next.md").write_text("# Next\n")
    head = "---\nfile_format: mystnb\nkernelspec: {name: python3}\n---\n# Sliders\n"
    cells = "".join(f"\n```{{code-cell}}\n{cell}\n```\n" for cell in CELLS)
    (folder / "book" / "index.md").write_text(head + cells)
    command = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()"]
    built = subprocess.run(
        [*command, "build", ".", "-W"], cwd=folder, env=ENVIRONMENT, capture_output=True, text=True
    )
    assert built.returncode == 0, built.stdout + built.stderr
    return folder / "_build" / "html"


def test_static_sliders_follow_the_keyboard_each_on_its_own(site, tab, serve):
    page = tab.page
    page.goto(f"{serve(site)}/book/index.html")
    first, second = page.locator(".lssc-explorer").all()
    before = expect_picture(first, "from 0 to 2.").screenshot()
    gain = page.get_by_role("slider", name="gain", exact=True, disabled=False)
    gain.press("ArrowRight")
    assert expect_picture(first, "from 0 to 3.").screenshot() != before
    assert gain.get_attribute("aria-valuetext") == "3"
    expect_picture(second, "G(s) = 7/s")
    page.get_by_role("slider", name="a", exact=True).press("Home")
    assert "denominator is zero" in second.get_by_role("alert").inner_text()
    page.keyboard.press("End")
    page.keyboard.press("Tab")
    page.keyboard.press("ArrowLeft")
    expect_picture(second, "G(s) = 4/(2s)")
    expect_picture(first, "from 0 to 3.")
    expect_picture(page, "Step response. Plot of y(t) against time t. y goes from 0 to 6.")
    assert page.url.endswith("index.html"), "an arrow key must not turn the page"
    assert page.locator(".cell_output img").count() == 3
    assert tab.problems == []


def test_static_sliders_work_from_a_file_on_a_dark_phone(site, tab):
    page = tab.page
    page.emulate_media(color_scheme="dark")
    page.set_viewport_size({"width": 390, "height": 800})
    page.goto((site / "book" / "index.html").as_uri())
    gain = page.get_by_role("slider", name="gain", disabled=False)
    gain.click(position={"x": gain.bounding_box()["width"] - 3, "y": 8})
    box = expect_picture(page, "from 0 to 5.").bounding_box()
    assert box["x"] + box["width"] <= 390
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    assert page.evaluate("document.documentElement.dataset.theme") == "dark"
    background = "card => getComputedStyle(card).backgroundColor"
    assert page.locator(".lssc-frame").last.evaluate(background) == "rgb(255, 255, 255)"
    assert tab.problems == []


@pytest.fixture
def lab(tmp_path):
    """Give the address of a notebook in a JupyterLab that keeps to its folder and to loopback."""
    pytest.importorskip("jupyterlab")
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, CELLS)))
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(notebook, tmp_path / "sliders.ipynb")
    names = ["JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"]
    names += ["JUPYTERLAB_SETTINGS_DIR", "JUPYTERLAB_WORKSPACES_DIR"]
    settings = tmp_path / "JUPYTERLAB_SETTINGS_DIR" / "@jupyterlab" / "apputils-extension"
    settings.mkdir(parents=True)
    quiet = {"fetchNews": "false", "checkForUpdates": False}
    (settings / "notification.jupyterlab-settings").write_text(json.dumps(quiet))
    token = secrets.token_hex()
    options = [
        "--no-browser",
        "--allow-root",
        "--expose-app-in-browser",
        "--ip=127.0.0.1",
        "--port=0",
        f"--IdentityProvider.token={token}",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
        "--LabApp.news_url=None",
        "--LanguageServerManager.autodetect=False",
    ]
    log = tmp_path / "server.log"
    with log.open("w") as output:
        server = subprocess.Popen(
            [sys.executable, "-m", "jupyterlab", *options],
            cwd=tmp_path,
            env=ENVIRONMENT | {name: str(tmp_path / name) for name in names},
            stdout=output,
            stderr=output,
        )
    try:
        deadline = time.monotonic() + 60
        # The server writes this page once its address is on file.
        while not any((tmp_path / "JUPYTER_RUNTIME_DIR").glob("jpserver-*-open.html")):
            assert server.poll() is None and time.monotonic() < deadline, log.read_text()
            time.sleep(0.1)
        (record,) = (tmp_path / "JUPYTER_RUNTIME_DIR").glob("jpserver-*.json")
        port = json.loads(record.read_text())["port"]
        yield f"http://127.0.0.1:{port}/lab/tree/sliders.ipynb?token={token}"
    finally:
        server.terminate()
        server.wait(30)


def test_live_sliders_follow_the_keyboard_and_the_mouse(lab, tab):
    page = tab.page
    page.set_viewport_size({"width": 1280, "height": 1400})
    page.goto(lab)
    ready = "window.jupyterapp?.shell.currentWidget?.sessionContext?.kernelDisplayStatus == 'idle'"
    page.wait_for_function(ready, timeout=60_000)
    page.evaluate("void jupyterapp.commands.execute('notebook:run-all-cells')")
    before = expect_picture(page, "from 0 to 2.").screenshot()
    expect_picture(page, "G(s) = 7/s")
    handles = page.locator(".widget-slider").get_by_role("slider")
    handles.first.press("ArrowRight")
    assert expect_picture(page, "from 0 to 3.").screenshot() != before
    handles.nth(1).press("ArrowLeft")
    assert "denominator is zero" in page.locator(".lssc-frame [role=alert]").inner_text()
    track = page.locator(".widget-slider .noUi-target").nth(1)
    track.click(position={"x": track.bounding_box()["width"] - 3, "y": 2})
    expect_picture(page, "G(s) = 7/(2s)")
    assert page.locator(".jp-OutputArea img").count() == 3
    assert not [problem for problem in tab.problems if problem.startswith("outside")]
