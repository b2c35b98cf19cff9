import io
import math
import sys

from robustsm.display import Table


def test_a_table_prints_on_a_stream_that_lacks_our_signs(monkeypatch):
    table = Table(["d_up", "p"], [[math.inf, None]])
    for encoding, row in ("utf-8", "∞     –"), ("cp1252", "inf   –"), ("ascii", "inf   -"):
        stream = io.TextIOWrapper(io.BytesIO(), encoding)
        monkeypatch.setattr(sys, "stdout", stream)
        print(table, flush=True)
        assert stream.buffer.getvalue().decode(encoding).splitlines()[1] == row


def test_jupyter_shows_a_word_in_backticks_as_code_but_leaves_names_alone():
    html = Table(["who"], [["`x`"]], ["Try `a<b`.", "O`Brien and D`Arcy move."])._repr_html_()
    assert "Try <code>a&lt;b</code>." in html and "O`Brien and D`Arcy" in html and ">`x`<" in html
