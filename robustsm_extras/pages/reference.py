"""The API reference: its pages, which Sphinx fills from the docstrings, and the links from names to their entries."""

import posixpath
import re
from importlib import import_module

from bs4 import BeautifulSoup, Tag

MODULES = [
    "robustsm",
    "robustsm.paper",
    "robustsm.solvers",
    "robustsm.generate",
    "robustsm.plot",
    "robustsm.complexity",
]
# `robustsm.solvers` is documented only as far as a user needs it: the methods' options, and how to add a method.
SOLVERS = ["local_search.ls", "genetic.ga", "cp.cp", "search.Search"]
EXTRAS = """The package `robustsm_extras` holds what is not in the paper: files, fairness, changed markets and ties.
You need not import it, since `robustsm` offers its public names, as they are written here."""
TOUR = "docs/api.html"
CLASS_NAME = re.compile(r"\b([A-Z][a-z]\w+)")
# What precedes a name that is a part or a key of something else, as in "its `save`" or "JSON has `rows` and `moves`".
BELONGING = re.compile(r"\b(its|their|whose|has|have|with the|keys?|columns?)\s+(`[^`]+`,?\s+((and|or)\s+)?)*$", re.I)


def pages() -> dict[str, str]:
    """The reStructuredText of each page, by its title. The paper's package comes first, and the extras come last."""
    texts = {}
    extras = [EXTRAS]
    for module in MODULES:
        borrowed = _from_the_extras(module)
        extras += [_entry(module, name) for name in borrowed]
        texts[module] = f".. automodule:: {module}"
        if borrowed:
            texts[module] += f"\n   :exclude-members: {', '.join(borrowed)}"
    solvers = [_entry("robustsm.solvers", name) for name in SOLVERS]
    texts["robustsm.solvers"] += "\n   :no-members:\n\n" + "\n\n".join(solvers)
    texts["robustsm_extras"] = "\n\n".join(extras)
    return {title: f"{title}\n{'=' * len(title)}\n\n{text}\n" for title, text in texts.items()}


def _from_the_extras(module: str) -> list[str]:
    """The public names of a module that are defined in `robustsm_extras`."""
    offering = import_module(module)
    homes = {name: getattr(getattr(offering, name), "__module__", "") for name in getattr(offering, "__all__", [])}
    return [name for name, home in homes.items() if home.startswith("robustsm_extras")]


def _entry(module: str, name: str) -> str:
    kind = "class" if name.rpartition(".")[2][0].isupper() else "function"
    return f".. auto{kind}:: {module}.{name}"


def link_names(site: dict[str, BeautifulSoup]) -> None:
    """In the reference and in the tour of the API, make each documented name a link to its entry."""
    reference = {path: page for path, page in site.items() if path.startswith("reference/")}
    addresses = _addresses(reference)
    for path, page in site.items():
        if path not in reference and path != TOUR:
            continue
        module = posixpath.basename(path).removesuffix(".html")
        for type_in_words in page.select(".field-list em"):  # such as "Instance or Poset"
            _set_classes_as_code(page, type_in_words)
        for code in page.find_all("code"):
            if code.find_parent(["a", "h1", "h2", "h3"]):
                continue
            found = [name for name in _meanings(code, module) if name in addresses]
            if found:
                code.wrap(page.new_tag("a", href=addresses[found[0]]))


def _addresses(reference: dict[str, BeautifulSoup]) -> dict[str, str]:
    """The address of each module and each entry, by its full name and by the short names that need no scope."""
    addresses = {}
    for path, page in reference.items():
        addresses[posixpath.basename(path).removesuffix(".html")] = f"../{path}"
        for entry in page.find_all("dt", id=True):
            name = str(entry["id"])
            addresses[name] = f"../{path}#{name}"
            owner, last = name.split(".")[-2:]
            addresses.setdefault(f"{owner.lower()}.{last}", addresses[name])  # as in `genetic.ga` and `matching.pairs`
            if f"{owner}.{last}" in SOLVERS:
                addresses[last] = addresses[name]
    return addresses


def _set_classes_as_code(page: BeautifulSoup, element: Tag) -> None:
    for text in element.find_all(string=CLASS_NAME):
        pieces: list[str | Tag] = list(CLASS_NAME.split(text))
        pieces[1::2] = [page.new_tag("code", string=str(name), attrs={"class": "literal"}) for name in pieces[1::2]]
        text.replace_with(*pieces)


def _meanings(code: Tag, module: str) -> list[str]:
    """The full names that a piece of code may stand for, from the nearest scope outwards."""
    name = code.text.removeprefix("rsm.").partition("(")[0]
    scopes = []
    for entry in code.find_parents("dl", class_="py"):
        if name in _own_names(entry):
            return []
        scopes.append(entry.find_all("dt", limit=1)[0].get("id"))
    if row := code.find_parent("tr"):  # a row of a table may be about the module in its first cell
        scopes.append(f"robustsm.{row.select('td, th')[0].text}")
    nearby = [f"{scope}.{name}" for scope in scopes]
    if "." not in name and BELONGING.search(_text_before(code)):
        return nearby  # and not a function that happens to have the same name
    return [*nearby, f"{module}.{name}", f"robustsm.{name}", name]


def _text_before(code: Tag) -> str:
    """What precedes a piece of code in its paragraph, with backticks around other code."""
    pieces = reversed(list(code.previous_siblings))
    return "".join(f"`{piece.text}`" if isinstance(piece, Tag) else piece.text for piece in pieces)


def _own_names(entry: Tag) -> set[str]:
    """An entry's parameters and attributes. Within it, `moves` means one of these, and not the function `moves`."""
    signature = entry.find_all("dt", limit=1)[0]
    declared = [*signature.find_all("span", class_="n"), *entry.find_all("strong")]  # the lists set names in bold
    return {name for names in declared for name in names.text.split(", ")}
