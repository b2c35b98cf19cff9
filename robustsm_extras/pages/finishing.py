"""What Sphinx leaves undone in the built pages: the figures, tables, options and anchors, and a check of the links."""

import posixpath
import re
from collections.abc import Iterator
from pathlib import Path
from statistics import mean
from urllib.parse import unquote, urlsplit

from bs4 import BeautifulSoup, NavigableString, Tag
from PIL import Image

HEADINGS = ["h1", "h2", "h3", "h4", "h5", "h6"]
# A cell names its figure last in a call that ends a line, such as plot.save(figure, figures, "NAME").
SAVED_FIGURE = re.compile(r', "(\w+)"\)$', re.MULTILINE)
OPTION = re.compile(r"(?<![\w-])(--?[A-Za-z][\w-]*)")  # of a command, such as --left-choices
LONGEST_PHRASE = 35  # characters; a column whose cells are longer on average holds sentences


def finish(page: BeautifulSoup, folder: Path, captions: dict[str, str]) -> None:
    """Improve one page in place. `folder` is where it lies, and `captions` has those of the saved figures by name."""
    _describe_figures(page, captions)
    for image in page.find_all("img"):
        _reserve_room(image, folder)
        if not image.find_parent("a"):
            image.wrap(page.new_tag("a", href=str(image["src"]), attrs={"class": "image-reference"}))
    for table in page.find_all("table"):
        _label_cells(table)
    for printed in page.select(".cell_output pre"):
        if "  " not in printed.text:  # so it has no columns that wrapping would spoil
            printed["class"] = "prose"
    _keep_options_whole(page)
    _add_anchors(page)


def anchor(heading: str) -> str:
    """A heading's anchor as GitHub spells it, from the heading or from Jupyter's anchor, which keeps punctuation."""
    return re.sub(r"[^\w-]", "", heading.lower().replace(" ", "-"))


def _describe_figures(page: BeautifulSoup, captions: dict[str, str]) -> None:
    """Give each figure of a notebook its caption as alt text. One without a caption is named after its section."""
    for cell in page.find_all("div", class_="cell"):
        names = (name for name in SAVED_FIGURE.findall(cell.text) if name in captions)
        for image in cell.find_all("img"):
            section = _heading_text(image.find_all_previous(HEADINGS, limit=1)[0])
            image["alt"] = captions.get(next(names, ""), f"A figure for the section “{section}”")


def _reserve_room(image: Tag, folder: Path) -> None:
    """State an image's size. Otherwise it pushes the text down when it loads, after the browser has followed a link."""
    file = folder / unquote(str(image["src"]))
    if file.suffix != ".png" or not file.is_file():
        return
    with Image.open(file) as picture:
        width = int(str(image.get("width") or picture.width))
        image["width"] = str(width)
        image["height"] = str(round(width * picture.height / picture.width))


def _label_cells(table: Tag) -> None:
    """Prepare a table of sentences for a phone, where site.css shows each row as a list of labelled values.

    A table of numbers or short phrases keeps its columns, since those are read downwards.
    """
    grid = [row.find_all(["th", "td"]) for row in table.find_all("tr")]
    if len(grid) < 2 or len(grid[0]) < 3 or any(len(row) != len(grid[0]) for row in grid):
        return
    header, *rows = grid
    if all(mean(len(cell.text) for cell in column) <= LONGEST_PHRASE for column in zip(*rows)):
        return
    table["data-sentences"] = ""
    for row in rows:
        for label, cell in zip(header, row):
            if cell.text.strip() not in ("", "–"):  # a cell without a label is not shown
                cell["data-label"] = label.text.strip()


def _keep_options_whole(page: BeautifulSoup) -> None:
    """Mark the options of commands for site.css, since a browser may break a line after any dash."""
    for text in page.find_all(string=OPTION):
        if text.find_parent(["p", "pre", "td", "th", "li"]) and type(text) is NavigableString:  # no script or comment
            pieces: list[str | Tag] = list(OPTION.split(text))
            pieces[1::2] = [page.new_tag("span", string=str(name), attrs={"class": "whole"}) for name in pieces[1::2]]
            text.replace_with(*pieces)


def _add_anchors(page: BeautifulSoup) -> None:
    """Let each heading answer to the anchor that it has on GitHub. Sphinx's own lacks leading digits and formulas."""
    taken = _anchors(page)
    for heading in page.find_all(HEADINGS):
        name = anchor(_heading_text(heading))
        if name not in taken:
            heading["id"] = name
            taken.add(name)


def _heading_text(heading: Tag) -> str:
    """A heading without the sign that links to it."""
    return heading.text.removesuffix("¶").strip()


def _anchors(page: BeautifulSoup) -> set[str]:
    return {str(element["id"]) for element in page.find_all(id=True)}


def broken_links(site: dict[str, BeautifulSoup], folder: Path) -> Iterator[str]:
    """A warning for each link to a file that the site's folder lacks, or to an anchor that its page lacks."""
    anchors = {path: _anchors(page) for path, page in site.items()}
    for path, page in site.items():
        for link in page.find_all("a", href=True):
            address = urlsplit(str(link["href"]))
            if address.scheme:
                continue
            target = path
            if address.path:
                target = posixpath.normpath(posixpath.join(posixpath.dirname(path), unquote(address.path)))
            lacks_anchor = address.fragment and unquote(address.fragment) not in anchors.get(target, ())
            if lacks_anchor or not (folder / target).is_file():
                yield f"{path}: WARNING: the link {link['href']} leads nowhere"
