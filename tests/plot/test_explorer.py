"""The explorer, by real clicks in Chromium: on a page of its own, in the exported pages and in JupyterLab."""

import json
import os
import secrets
import subprocess
import sys
import time

import markets
import nbformat
import oracle
import pytest
from nbformat.sign import NotebookNotary

import robustsm as rsm
from robustsm import plot
from robustsm.display import cell
from robustsm_extras.pages import export

NAMES = ["</script><b id=made>", "' title='\"&amp;", "$x_1$ <!--", "<i id=made>Zoë"]


def visit(page, explorer, folder):
    explorer.save(folder / "explorer.html")
    page.goto((folder / "explorer.html").as_uri())
    return page.locator("[data-explorer]")


def click(explorer, matching, pair):
    """The lines of M_UP and of M_DOWN, after a click on a matching and one on a pair."""
    explorer.locator("nav button", has_text=f"{matching} b =").click()
    explorer.get_by_role("button", name=pair, exact=True).click()
    return [text.splitlines() for text in explorer.locator("section").all_inner_texts()]


def check_the_example(explorer):
    assert click(explorer, "M8", "(6, 0)")[1][0] == "M_DOWN = M9, at distance 2"
    up, down = click(explorer, "M5", "(1, 5)")
    assert up[:3] == ["M_UP = M1, at distance 4", "producer p = ρ1", "S_UP = {ρ0}"] and "1 leaves 5 for 4" in up
    assert down[:3] == ["M_DOWN = M7, at distance 4", "eliminator e = ρ5", "S_DOWN = {ρ0, ρ1, ρ2, ρ4, ρ5}"]
    assert "S = {ρ0, ρ1, ρ2}" in explorer.locator("aside").inner_text()
    lit = [explorer.locator(f"nav {kind}").inner_text().split()[0] for kind in (".up", ".down", ".marked")]
    assert lit == ["M1", "M7", "M6"]


@pytest.mark.maintainer
def test_the_exported_page_shows_the_printed_tables(page, root, tmp_path):
    export([root / "notebooks" / "02_worked_example.ipynb"], tmp_path)
    page.goto((tmp_path / "index.html").as_uri())
    explorer = page.locator("[data-explorer]")
    check_the_example(explorer)
    printed = json.loads((root / "data" / "printed.json").read_text(encoding="utf-8"))
    for two, three in zip(printed["table2"]["rows"], printed["table3"]["rows"], strict=True):
        for k, (side, lines) in enumerate(zip(["UP", "DOWN"], click(explorer, "M5", two[0]), strict=True)):
            if two[1 + k] == "–":
                assert lines[0] == f"No M_{side}"
            else:
                values = [f"{three[1 + k]}, at distance {three[3 + k]}", two[1 + k], two[3 + k]]
                assert [line.split(" = ")[1] for line in lines[:3]] == values
        assert f"− 1 = {three[5]}\n" in explorer.locator("aside").inner_text()


def test_with_capacities_the_moves_shown_are_a_closest_repair(page, tmp_path):
    case = next(c for c in map(markets.case, range(99)) if min(map(max, c.lists[2:])) > 1 and 4 <= len(c.stable) <= 8)
    M = case.stable[len(case.stable) // 2]
    explorer = visit(
        page, plot.explorer(case.market, matchings={rsm.verify(case.market, M).matching: "mine"}), tmp_path
    )
    assert explorer.locator("nav button").count() == len(case.stable)
    for pair in M - oracle.fixed(case.stable):
        repairs = []
        for lines in filter(lambda lines: lines[3:], click(explorer, "mine", cell(pair))):
            changed = {(int(m), int(w)) for m, *words in map(str.split, lines[3:]) for w in numbers(words)}
            repairs.append(M ^ changed)
        assert all(repair in case.stable and pair not in repair for repair in repairs)
        assert min(len(M - repair) for repair in repairs) == oracle.closest(case.stable, M, [pair])


def numbers(words):
    return [word.rstrip(",") for word in words if word[0].isdigit()]


def test_names_stay_text(page, tmp_path):
    a, b, x, y = NAMES
    market = rsm.Instance({a: [x, y], b: [y, x]}, {x: [b, a], y: [a, b]})
    names = {rsm.deferred_acceptance(market, "right"): a}
    explorer = visit(page, plot.explorer(market, rotations={0: y}, matchings=names), tmp_path)
    down = click(explorer, "M0", f"({a}, {x})")[1]
    assert down[:2] == [f"M_DOWN = {a}, at distance 2", f"eliminator e = {y}"]
    assert down[3:] == [f"{a} leaves {x} for {y}", f"{b} leaves {y} for {x}"]
    assert not page.locator("#made").count()


def test_it_opens_on_what_the_still_picture_shows(page, example, tmp_path):
    M = rsm.solve(example).matching
    shown = visit(page, plot.explorer(example, M, M.pairs[0]), tmp_path).locator("section").all_inner_texts()
    drawn = "\n".join(text.get_text() for text in plot.lattice(example, M, M.pairs[0]).axes[0].texts)
    assert len(shown) == 2 and all(section in drawn for section in shown)


def test_one_stable_matching_is_said_plainly(page, tmp_path):
    explorer = visit(page, plot.explorer(rsm.Instance([[0]], [[0]])), tmp_path)
    explorer.locator("nav button").click()
    assert "only one stable matching" in explorer.locator("aside").inner_text()


def test_on_a_phone_the_lattice_fits_and_a_finger_can_hit_every_button(page, example, tmp_path):
    page.set_viewport_size({"width": 390, "height": 800})
    explorer = visit(page, plot.explorer(example, rsm.solve(example).matching), tmp_path)
    boxes = [button.bounding_box() for button in explorer.locator("button").all()]
    assert len(boxes) == 11 + 7  # the matchings, and the pairs of the chosen one
    assert all(min(box["width"], box["height"]) >= 44 and box["x"] + box["width"] <= 390 for box in boxes)


@pytest.fixture
def lab(browser, root, tmp_path):
    """The address of notebook 2, trusted and without a kernel, in a JupyterLab that keeps all its files here."""
    notebook = nbformat.read(root / "notebooks" / "02_worked_example.ipynb", as_version=4)
    notebook.cells = [c for c in notebook.cells if "plot.explorer(" in c.source and c.cell_type == "code"]
    nbformat.write(notebook, tmp_path / "explorer.ipynb")
    NotebookNotary(data_dir=str(tmp_path)).sign(notebook)
    folders = dict.fromkeys(["JUPYTER_DATA_DIR", "JUPYTER_CONFIG_DIR", "JUPYTER_RUNTIME_DIR"], str(tmp_path))
    token = secrets.token_hex()
    options = ["--no-browser", "--allow-root", "--ip=127.0.0.1", "--port=0", f"--IdentityProvider.token={token}"]
    options += ["--LabApp.news_url=", "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    options += ["--LabApp.extension_manager=readonly", "--KernelSpecManager.allowed_kernelspecs=none"]
    command = [sys.executable, "-m", "jupyterlab", *options]
    with subprocess.Popen(command, cwd=tmp_path, env=os.environ | folders) as server:
        try:
            while not (opened := list(tmp_path.glob("jpserver-*-open.html"))):  # written after the server's details
                assert server.poll() is None
                time.sleep(0.1)
            port = json.loads(opened[0].with_name(opened[0].name.replace("-open.html", ".json")).read_text())["port"]
            yield f"http://127.0.0.1:{port}/lab/tree/explorer.ipynb?token={token}"
        finally:
            server.kill()  # it has no kernel to stop, and can hang when asked politely


@pytest.mark.maintainer
def test_jupyterlab_needs_no_kernel(lab, page):
    page.set_default_timeout(60_000)
    dialog = page.locator(".jp-Dialog")  # it asks for a kernel, sooner or later
    page.add_locator_handler(dialog, lambda: dialog.locator(".jp-mod-reject").click())
    page.goto(lab)
    page.get_by_role("button", name="No Kernel", exact=True).last.wait_for()
    check_the_example(page.locator("[data-explorer]"))
