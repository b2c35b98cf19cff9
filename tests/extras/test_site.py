"""The site that `snakemake pages` builds: its files, and how Chromium shows them."""

import doctest
import inspect
import json
import re
import subprocess
import sys
from functools import cache
from types import SimpleNamespace
from urllib.parse import unquote, urljoin, urlsplit

import pytest
import yaml
from bs4 import BeautifulSoup

import robustsm as rsm
from robustsm import paper
from robustsm.display import CODE
from robustsm_extras.pages import finishing, reference
from robustsm_extras.pages.sources import Sources

PHONE = {"width": 390, "height": 800}
LAPTOP = {"width": 1280, "height": 800}
WITH_VERDICTS = ["index", "notebooks/05_benchmark_figures", "notebooks/09_claims"]


@pytest.fixture(scope="module", params=[pytest.param("built", marks=pytest.mark.maintainer)])
def site(root, tmp_path_factory):
    """The built site. Its one parameter gives the marker to every test that needs it."""
    work = tmp_path_factory.mktemp("site")
    command = [sys.executable, "-m", "snakemake", "pages", "--directory", work]
    done = subprocess.run(command, cwd=root, capture_output=True, encoding="utf-8", errors="replace")
    assert done.returncode == 0, done.stderr
    folder = work / "results" / "pages"
    log = (work / "results" / "logs" / "pages.log").read_text(encoding="utf-8")
    return SimpleNamespace(folder=folder, ending=done.stdout, log=log, pages=sorted(folder.rglob("*.html")))


@cache
def parsed(path):
    return BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")


def test_it_builds_without_a_warning_and_says_what_to_open(site):
    assert "WARNING" not in site.log and "ERROR" not in site.log, site.log
    assert "The paper: 5 pages" in site.ending and site.ending.strip().endswith("results/pages/index.html")


def test_the_sidebar_has_every_notebook_and_page_of_the_manual(site, root):
    listed = [link["href"] for link in parsed(site.folder / "index.html").select(".sidebar-tree a")]
    for source in [*root.glob("notebooks/*.ipynb"), *root.glob("docs/*.md")]:
        assert f"{source.parent.name}/{source.stem}.html" in listed
    assert len(listed) == len(set(listed))
    assert [address.removeprefix("notebooks/")[:2] for address in listed[:6]] == ["01", "02", "03", "04", "05", "09"]
    later = ["docs/check-the-paper.html", "notebooks/06_exact_solver.html", "docs/own-market.html", "docs/api.html"]
    assert sorted(later, key=listed.index) == later


def test_every_link_leads_somewhere_and_nothing_is_loaded_from_the_web(site):
    for path in site.pages:
        for element in parsed(path).select("a[href], link[href], [src]"):
            address = urlsplit(element.get("href") or element.get("src") or "")
            if address.scheme or address.netloc:
                assert element.name == "a", (path.name, address)
                continue
            target = (path.parent / unquote(address.path)).resolve() if address.path else path
            assert target.is_relative_to(site.folder.resolve()) and target.is_file(), (path.name, address)
            if address.fragment and element.find_parent("article"):
                assert parsed(target).find(id=unquote(address.fragment)), (path.name, address)


def test_formulas_need_no_script(site):
    article = parsed(site.folder / "notebooks" / "06_exact_solver.html").article
    assert article.find("math") and r"\sigma" not in article.text


def test_every_figure_has_a_text_and_links_to_its_full_size(site, root):
    images = [image for path in site.pages for image in parsed(path).find_all("img")]
    assert all(image.parent["href"] == image["src"] and ".png" not in image["alt"] for image in images)
    notebooks = yaml.safe_load((root / "config" / "notebooks.yaml").read_text(encoding="utf-8"))["notebooks"]
    for name, notebook in notebooks.items():
        texts = {image["alt"] for image in parsed(site.folder / "notebooks" / f"{name}.html").find_all("img")}
        assert set(notebook.get("figures", {}).values()) <= texts


def test_no_result_shows_a_backtick_and_no_signature_a_private_field(site):
    results = parsed(site.folder / "notebooks" / "07_your_own_market.html").select(".cell_output p, .cell_output pre")
    assert any(result.code for result in results) and not any("`" in result.text for result in results)
    parameters = [name.text for path in site.pages for name in parsed(path).select(".sig-param")]
    assert parameters and not any(name.startswith("_") for name in parameters)


def test_a_heading_has_its_anchor_of_github_and_broken_links_are_reported(tmp_path):
    notebook = BeautifulSoup("<h2>2. From <math><mi>b</mi></math> to a score?<a>¶</a></h2>", "html.parser")
    finishing.finish(notebook, tmp_path, captions={})
    (tmp_path / "n.html").touch()
    good, *broken = ["../n.html#2-from-b-to-a-score", "../n.html#gone", "gone.md"]
    links = BeautifulSoup("".join(f'<a href="{address}"></a>' for address in [good, *broken]), "html.parser")
    warnings = finishing.broken_links({"n.html": notebook, "docs/links.html": links}, tmp_path)
    assert list(warnings) == [f"docs/links.html: WARNING: the link {address} leads nowhere" for address in broken]


def test_the_reference_has_every_public_name_once_on_the_page_of_its_package(site):
    entries = [(entry["id"], path.stem) for path in site.pages for entry in parsed(path).find_all("dt", id=True)]
    page_of = dict(entries)
    assert len(page_of) == len(entries)
    assert [name for name in rsm.__all__ if name != "generate" and f"robustsm.{name}" not in page_of] == []
    assert page_of["robustsm.solve"] == "robustsm" and page_of["robustsm.generate.uniform"] == "robustsm.generate"
    assert page_of["robustsm.read"] == page_of["robustsm.plot.stress"] == "robustsm_extras"


def test_names_are_links_in_the_reference_and_in_the_tour_that_leads_to_it(site):
    def links(element):
        return {link.text: link["href"].rpartition("/")[2] for link in element.find_all("a")}

    tour = links(parsed(site.folder / "docs" / "api.html").article)
    assert tour["robustsm"] == "robustsm.html" and tour["verify"] == "robustsm.html#robustsm.verify"
    extras = parsed(site.folder / "reference" / "robustsm_extras.html")
    stress = links(extras.find(id="robustsm.stress").parent)
    assert stress["Instance"] == "robustsm.html#robustsm.Instance"
    assert stress["Stress"] == "robustsm_extras.html#robustsm.Stress"
    assert "moves" not in stress  # its parameter, and not the function of that name
    assert "moves" not in links(extras.find(id="robustsm.write_stress").parent)  # a key of its JSON
    plot = parsed(site.folder / "reference" / "robustsm.plot.html")
    assert "save" not in links(plot.find(id="robustsm.plot.explorer").parent)  # a method of its result
    solve = links(parsed(site.folder / "reference" / "robustsm.html").find(id="robustsm.solve").parent)
    for name in reference.SOLVERS:
        assert f"robustsm.solvers.html#robustsm.solvers.{name}" in solve.values()


@pytest.mark.parametrize(
    ("sentence", "linked"),
    [
        ("`save` writes what `moves` gives.", ["save", "moves"]),
        ("Jupyter shows it, and its `save` writes a page.", []),
        ("JSON has `rows`, `save` and `moves`. Then `save` writes it.", ["save"]),
        ("It has `matching.pairs`, but no `other.pairs` or bare `pairs`.", ["Matching.pairs"]),
        ("Both `genetic.ga` and `ga` name the options.", ["solvers.genetic.ga"] * 2),
    ],
)
def test_a_name_links_to_an_entry_unless_it_belongs_to_something_else(sentence, linked):
    names = ["save", "moves", "Matching.pairs", "solvers.genetic.ga"]
    entries = "".join(f'<dt id="robustsm.{name}"></dt>' for name in names)
    page = BeautifulSoup(entries + "<p>" + CODE.sub(r"<code>\1</code>", sentence) + "</p>", "html.parser")
    reference.link_names({"reference/robustsm.html": page})
    assert [link["href"].partition("#robustsm.")[2] for link in page.find_all("a")] == linked


def test_links_as_jupyter_and_github_spell_them(tmp_path):
    clone = tmp_path / "clone"
    (clone / "docs").mkdir(parents=True)
    (clone / "code.py").write_text("b = 1\n", encoding="utf-8")
    (clone / "docs" / "other.md").write_text("# Other\n[back](page.md)", encoding="utf-8")
    links = '[a](other.md#Does-it-hold?) <a href="other.md#Why">b</a> [c](../code.py#L1) [d](https://example.org/A#B)'
    (clone / "docs" / "page.md").write_text(links, encoding="utf-8")
    Sources(clone, tmp_path / "site").add("docs/page.md")
    assert (tmp_path / "site" / "docs" / "page.md").read_text(encoding="utf-8") == (
        '[a](other.md#does-it-hold) <a href="other.html#why">b</a> [c](../listings/code.py.md) '
        "[d](https://example.org/A#B)"
    )
    assert "b = 1" in (tmp_path / "site" / "listings" / "code.py.md").read_text(encoding="utf-8")


def test_the_front_page_has_the_results_and_an_explorer_that_works(site, page):
    page.goto((site.folder / "index.html").as_uri())
    assert page.locator("section#results table").first.is_visible()
    explorer = page.locator("[data-explorer]")
    explorer.locator("nav button", has_text="M8 b =").click()
    explorer.get_by_role("button", name="(6, 0)", exact=True).click()
    assert "M_DOWN = M9, at distance 2" in explorer.locator("aside").inner_text()


def test_the_first_notebook_opens_with_a_picture_and_its_set_up_folded(site, page):
    page.goto((site.folder / "notebooks" / "01_overview.html").as_uri())
    assert page.locator("article img").first.bounding_box()["y"] < 500
    set_up = page.locator(".cell_input", has_text="check_parameters")
    assert not set_up.is_visible()
    page.get_by_text("Show the code").first.click()
    assert set_up.is_visible()


def search(site, page, query):
    """The address and the marked words of each result."""
    page.goto((site.folder / "search.html").as_uri() + f"?q={query}")
    results = page.locator("ul.search li").all()
    return [(item.locator("a").get_attribute("href"), item.locator("mark").all_inner_texts()) for item in results]


def test_search_lists_a_page_once_with_the_word_in_context_and_the_how_to_first(site, page):
    results = search(site, page, "withdrawals")
    pages = [address.partition("#")[0] for address, _ in results]
    assert pages[0] == "docs/own-market.html" and len(set(pages)) == len(pages) > 3
    assert {word.lower()[:8] for _, marked in results for word in marked} == {"withdraw"}


def test_search_finds_functions_and_notebooks_and_says_if_there_is_nothing(site, page):
    assert "reference/robustsm_extras.html#robustsm.rematch" in dict(search(site, page, "rematch"))
    assert any("02_worked_example" in address for address, _ in search(site, page, "the lattice"))
    assert search(site, page, "lattice zebra") == [] and page.get_by_text("No page has").is_visible()


def test_search_for_any_name_begins_with_all_entries_of_that_name(site, page):
    entries = {}
    for path in site.folder.glob("reference/*.html"):
        for entry in parsed(path).find_all("dt", id=True):
            entries.setdefault(entry["id"].rpartition(".")[2], set()).add(f"reference/{path.name}#{entry['id']}")
    assert entries.keys() >= {"stress", "Stress", "Instance", "write_plan"}
    assert search(site, page, "rsm.stress")[0][0] == "reference/robustsm_extras.html#robustsm.stress"
    # Loading the page for each name would take minutes, so its script is given the index again, without the texts.
    index = (site.folder / "searchindex.js").read_text(encoding="utf-8")
    pages = json.loads(index[index.index("(") + 1 : index.rindex(")")])
    for passage in (passage for indexed in pages for passage in indexed["passages"]):
        passage["text"] = ""
    results = """([names, pages]) => names.map(name => {
        history.replaceState(null, "", `?q=${name}`);
        document.getElementById("search-results").replaceChildren();
        showResults(pages);
        return [...document.querySelectorAll("ul.search a")].map(link => link.getAttribute("href"));
    })"""
    for first in range(0, len(entries), 100):  # Chromium ignores a page that changes its address too often
        names = list(entries)[first : first + 100]
        page.reload()
        for name, found in zip(names, page.evaluate(results, [names, pages])):
            assert set(found[: len(entries[name])]) == entries[name], name


def test_a_button_copies_a_command_and_an_example_without_its_prompts(site, page):
    def copied(block):
        block.locator(".copybtn").click()
        return page.evaluate("navigator.clipboard.readText()")

    page.context.grant_permissions(["clipboard-read"])
    page.goto((site.folder / "index.html").as_uri())
    commands = page.locator(".highlight-sh").first
    assert copied(commands) == commands.locator("pre").inner_text().strip()
    page.goto((site.folder / "docs" / "api.html").as_uri())
    assert copied(page.locator(".highlight-python").first).startswith("import robustsm as rsm\n")
    page.goto((site.folder / "listings" / "robustsm-paper.py.html").as_uri())
    assert copied(page.locator(".highlight-python")).strip() == inspect.getsource(paper).strip()


def test_every_button_copies_its_whole_block_or_the_input_of_a_session(site, page):
    def typed(text):
        if text.startswith(">>> "):
            return "".join(example.source for example in doctest.DocTestParser().get_examples(text))
        if text.startswith("$ "):
            return "\n".join(re.findall(r"^\$ ((?:.*\\\n)*.*)", text, re.MULTILINE))
        return text

    shown_and_copied = """buttons => buttons.map(button => {
        let copied;
        document.addEventListener("copy", () => (copied = document.activeElement.value), { once: true });
        button.click();
        return [button.previousElementSibling.textContent, copied];
    })"""
    with_prompts = [path for path in site.pages if re.search(r"^(>>>|\$) ", parsed(path).text, re.MULTILINE)]
    assert len(with_prompts) > 5
    for path in with_prompts:
        page.goto(path.as_uri())
        for shown, copied in page.locator(".copybtn").evaluate_all(shown_and_copied):
            assert [*filter(None, copied.splitlines())] == [*filter(None, typed(shown).splitlines())], path.name


@pytest.mark.parametrize("name", ["docs/command-line", "docs/own-market", "docs/installation"])
def test_no_line_breaks_within_an_option(site, page, name):
    lines_of_each_option = r"""article => {
        const texts = document.createTreeWalker(article, NodeFilter.SHOW_TEXT);
        const counts = [];
        while (texts.nextNode()) {
            for (const option of texts.currentNode.data.matchAll(/--[a-z][\w-]*/g)) {
                const range = new Range();
                range.setStart(texts.currentNode, option.index);
                range.setEnd(texts.currentNode, option.index + option[0].length);
                counts.push(range.getClientRects().length);
            }
        }
        return counts;
    }"""
    page.goto((site.folder / f"{name}.html").as_uri())
    for screen in PHONE, LAPTOP:
        page.set_viewport_size(screen)
        assert max(page.locator("article").evaluate(lines_of_each_option)) == 1


@pytest.mark.parametrize("name", WITH_VERDICTS)
def test_a_header_is_aligned_as_the_values_below_it(site, page, name):
    alignments_of_last_column = """tables => tables.map(table => [...table.rows]
        .map(row => row.lastElementChild)
        .filter(cell => cell.colSpan === 1)
        .map(cell => getComputedStyle(cell).textAlign.replace("start", "left")))"""
    page.goto((site.folder / f"{name}.html").as_uri())
    columns = page.locator("article table:not([data-explorer] *)").evaluate_all(alignments_of_last_column)
    assert {len(set(column)) for column in columns} == {1}


@pytest.mark.parametrize("screen", [PHONE, LAPTOP], ids=["phone", "laptop"])
def test_a_link_to_an_anchor_brings_its_target_to_the_top(site, page, screen):
    addresses = set()
    for name in WITH_VERDICTS:
        path = site.folder / f"{name}.html"
        links = parsed(path).select("article a[href*='#']:not(.headerlink, [href^=http])")
        addresses |= {urljoin(path.as_uri(), link["href"]) for link in links}
    assert addresses
    page.set_viewport_size(screen)
    for address in sorted(addresses):
        page.goto(address)
        top = page.locator(":target").evaluate("target => target.getBoundingClientRect().top")
        header = page.locator(".mobile-header").evaluate("header => header.getBoundingClientRect().bottom")
        at_the_end = page.evaluate("scrollY + innerHeight >= document.documentElement.scrollHeight - 1")
        assert header <= top < (screen["height"] if at_the_end else 150), address
        assert not page.locator("p:has(> :target) > a[id]:not(:target)").count(), f"{address} shares its paragraph"


def test_on_a_phone_a_claim_and_its_verdict_show_together(site, page):
    claims_and_verdicts = """tables => tables
        .filter(table => table.rows[0].cells[0].textContent === "claim")
        .flatMap(table => {
            const column = [...table.rows[0].cells].findIndex(cell => cell.textContent === "verdict");
            const rows = column < 0 ? [] : [...table.rows].slice(1);
            return rows.map(row => [row.cells[0], row.cells[column]].map(cell => cell.getBoundingClientRect()));
        })"""
    page.set_viewport_size(PHONE)
    rows = []
    for name in WITH_VERDICTS:
        page.goto((site.folder / f"{name}.html").as_uri())
        rows += page.locator("article table").evaluate_all(claims_and_verdicts)
    assert rows
    for claim, verdict in rows:
        assert all(box["width"] > 60 and 0 <= box["left"] < box["right"] <= PHONE["width"] for box in (claim, verdict))
        assert verdict["bottom"] - claim["top"] < PHONE["height"] / 2


@pytest.mark.parametrize("name", [*WITH_VERDICTS, "notebooks/06_exact_solver", "docs/formats", "reference/robustsm"])
def test_on_a_dark_phone_a_page_fits_and_no_code_or_table_is_cut_off(site, page, name):
    page.set_viewport_size(PHONE)
    page.emulate_media(color_scheme="dark")
    page.goto((site.folder / f"{name}.html").as_uri())
    cut_off = "blocks => blocks.filter(block => block.scrollWidth > block.clientWidth + 1).length"
    brightness = r"body => Math.max(...getComputedStyle(body).backgroundColor.match(/\d+/g))"
    assert page.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    assert page.locator(".cell_input pre, .highlight-python pre, .doctest pre").evaluate_all(cut_off) == 0
    assert page.locator("body").evaluate(brightness) < 50
    out_of_reach = """tables => tables.filter(table => {
        const frame = table.closest(".table-wrapper, .text_html");
        const { overflowX, backgroundImage } = getComputedStyle(frame);
        const scrollsWithAShadow = overflowX === "auto" && backgroundImage !== "none";
        return table.offsetWidth > frame.clientWidth && !scrollsWithAShadow;
    }).length"""
    assert page.locator("article table").evaluate_all(out_of_reach) == 0
