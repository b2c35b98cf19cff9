"""Sphinx's settings. Formulas become MathML, which browsers draw themselves, so that the site needs no network."""

import re
from typing import Any, ClassVar

from docutils import nodes
from latex2mathml.converter import convert
from pygments.lexer import RegexLexer, bygroups, using
from pygments.lexers.python import PythonLexer
from pygments.lexers.special import TextLexer
from pygments.token import Generic

import robustsm

project = html_title = "robustsm"
release = robustsm.__version__
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx_copybutton"]
suppress_warnings = [
    "toc.not_included",  # some pages are reached only by links
    "myst.xref_missing",  # MyST does not know every anchor, so finishing.py checks the links instead
]

nb_execution_mode = "off"  # the notebooks are committed with their outputs
nb_render_markdown_format = "myst"
nb_merge_streams = True
nb_code_prompt_show = "Show the code"
nb_code_prompt_hide = "Hide"
myst_enable_extensions = ["dollarmath", "html_image"]
myst_dmath_double_inline = True
myst_heading_anchors = 4
myst_update_mathjax = False

smartquotes = False  # the docstrings quote strings of code
default_role = "code"
autodoc_default_options = {"members": True}
autodoc_member_order = "bysource"
autodoc_typehints = "none"  # the docstrings give the types in words
# With these two settings, a line such as "time, trace" keeps both names, and reference.py makes the links.
napoleon_use_param = False
napoleon_custom_sections = [("Attributes", "params_style")]
napoleon_use_rtype = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_static_path = ["static"]  # its searchtools.js takes the place of Sphinx's
html_css_files = ["site.css"]
html_math_renderer = "mathml"
html_copy_source = False
html_show_copyright = False
html_use_index = html_domain_indices = False

copybutton_selector = ":not(.output) > .highlight > pre"  # commands and code, but not what a notebook prints
# Of a session, only the input is copied. Pygments marks its prompts and output, but not those within a docstring.
copybutton_exclude = ".gp, .go"


class _SessionLexer(RegexLexer):
    """A Python session. Unlike Pygments' own lexer, it marks a traceback as output, which is then not copied."""

    tokens: ClassVar = {
        "root": [
            (r"(>>> |\.\.\. )(.*\n)", bygroups(Generic.Prompt, using(PythonLexer))),
            (r".*\n", Generic.Output),
        ]
    }


def _inline_formula(writer: Any, formula: nodes.math) -> None:
    writer.body.append(convert(formula.astext()))
    raise nodes.SkipNode


def _displayed_formula(writer: Any, formula: nodes.math_block) -> None:
    writer.body.append(f'<div class="math">{convert(formula.astext(), display="block")}</div>')
    raise nodes.SkipNode


def _signature(sphinx: Any, kind: str, name: str, item: object, options: Any, signature: str | None, _: object) -> Any:
    """A class that takes private fields is not for users to construct, so its entry shows no arguments."""
    takes_private_fields = re.search(r"[( ]_", signature or "")
    return ("", None) if takes_private_fields else None


def setup(sphinx: Any) -> None:
    """Sphinx calls this once."""
    sphinx.add_html_math_renderer("mathml", (_inline_formula, None), (_displayed_formula, None))
    sphinx.connect("autodoc-process-signature", _signature)
    sphinx.add_lexer("csv", TextLexer)
    sphinx.add_lexer("pycon", _SessionLexer)
