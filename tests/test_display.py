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
