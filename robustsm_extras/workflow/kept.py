"""Finished runs, kept so that none is made twice and none is lost.

A run's *identity* is a checksum of all that decides its result: its market, its label, its seed, the limits that apply
to it, our code, and the code of its method if that is a researcher's own.

A job that makes runs writes one file, GROUP-CODE-NUMBER-RANDOM.zlib, which no other job changes. Its first line has the
provenance. Each further line has an identity and a record, and is written as soon as its run has finished. Every line
begins with its CRC.
"""

import json
import os
import zlib
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from pathlib import Path

import numpy as np

from robustsm.errors import InputError
from robustsm.experiment import markets, own, records
from robustsm.experiment.records import Row
from robustsm.experiment.runs import Limits, Run

from . import versions

PROVENANCE = "provenance"  # stands in the first line in place of an identity
CHUNK = 256  # bytes that are unpacked at a time, so that damage costs only the runs from there on


class KeptRuns:
    """The kept runs that one batch may use. `runs.batch` calls `find` and `add`.

    Parameters
    ----------
    folder, group
        Where the files are, and how their names begin: with the size of their markets, or with "files".
    code, entries
        The checksums of our code, and of each function of one's own, from the start of the workflow. A run is refused
        if its code has changed since, as one label would else stand for two versions.
    again
        Use no kept run. The new runs then take the place of the old.

    Attributes
    ----------
    provenances
        Those of the runs that were found or added.
    """

    def __init__(self, folder: str, group: str, code: str, entries: dict[str, str], again: bool = False) -> None:
        self.entries = entries
        self.entry_of = {own.parts(entry)[2]: entry for entry in entries}  # by label
        self.code = code
        if versions.of_runs() != code:
            raise _edited("the code of robustsm")
        for entry in entries:
            self._refuse_if_edited(entry)
        files = sorted(Path(folder).glob(f"{group}-{code}-*.zlib"))  # the newest comes last, and wins
        self.kept = {} if again else {identity: run for file in files for identity, run in _read(file)}
        self.path = Path(folder, f"{group}-{code}-{len(files):05}-{os.urandom(4).hex()}.zlib")  # jobs run side by side
        self.stream = zlib.compressobj()
        self.identities: dict[Run, str] = {}  # on the present market
        self.provenances: list[Row] = []

    def find(self, origin: Row, preferences: markets.Preferences, runs: list[Run], limits: Limits) -> dict[Run, Row]:
        if origin.get("family") in self.entries:
            self._refuse_if_edited(origin["family"])
        market = _identity_of_market(origin, preferences)
        self.identities = {run: self._identity(market, run, limits) for run in runs}
        found = {}
        for run, identity in self.identities.items():
            if identity in self.kept:
                record, provenance = self.kept[identity]
                found[run] = json.loads(record) | origin  # a file's number changes when other files are added
                self._note(provenance)
        return found

    def add(self, row: Row) -> None:
        if row["method"] in self.entry_of:
            self._refuse_if_edited(self.entry_of[row["method"]])  # it may have imported a file only now
        self._note(self._here)
        self._write(_line(self.identities[row["method"], row["seed"]], row))

    def _identity(self, market: str, run: Run, limits: Limits) -> str:
        label, seed = run
        own_code = self.entries[self.entry_of[label]] if label in self.entry_of else None
        return versions.of_value([market, label, seed, limits.binding(label), self.code, own_code])

    def _refuse_if_edited(self, entry: str) -> None:
        if versions.of_entry(entry) != self.entries[entry]:
            raise _edited(entry)

    def _note(self, provenance: Row) -> None:
        if provenance not in self.provenances:
            self.provenances.append(provenance)

    @cached_property
    def _here(self) -> Row:
        return records.provenance()

    def _write(self, line: bytes) -> None:
        """Append to one compressed stream, in which a matching that many runs share takes little room."""
        if not self.path.exists():
            self.path.parent.mkdir(parents=True, exist_ok=True)
            line = _line(PROVENANCE, self._here) + line
        with self.path.open("ab") as file:
            file.write(self.stream.compress(line) + self.stream.flush(zlib.Z_SYNC_FLUSH))


def _edited(what: str) -> InputError:
    return InputError(
        f"{what} was edited while the workflow ran, and two versions must not share a label: give the command again"
    )


def _identity_of_market(origin: Row, preferences: markets.Preferences) -> str:
    """Our families give the same market for the same seed. Any other market is known by its lists and capacities."""
    if "family" in origin and not own.is_entry(origin["family"]):
        return json.dumps(origin)
    market = markets.as_market(preferences, origin)
    arrays = [array for side in (market.left, market.right) for array in (side.start, side.choices, side.capacity)]
    return versions.checksum(np.asarray(array, "<i8").tobytes() for array in arrays)


def _line(identity: str, content: Row) -> bytes:
    text = f"{identity} {json.dumps(content, separators=(',', ':'))}".encode()
    return b"%08x %s\n" % (zlib.crc32(text), text)


def _lines(file: Path) -> Iterator[list[bytes]]:
    """[identity, content] of each line up to the first that is not sound. A job may have been killed while it wrote."""
    packed = file.read_bytes()
    stream = zlib.decompressobj()
    chunks = []
    with suppress(zlib.error):
        for start in range(0, len(packed), CHUNK):
            chunks.append(stream.decompress(packed[start : start + CHUNK]))
    for line in b"".join(chunks).splitlines():
        crc, _, text = line.partition(b" ")
        if crc != b"%08x" % zlib.crc32(text):
            return
        yield text.split(b" ", 1)


def _read(file: Path) -> Iterator[tuple[str, tuple[bytes, Row]]]:
    """(identity, (record, provenance)) for each run in a file. A record is parsed only if it is asked for."""
    provenance: Row = {}
    for identity, content in _lines(file):
        if identity.decode() == PROVENANCE:
            provenance = json.loads(content)
        else:
            yield identity.decode(), (content, provenance)
