"""A folder of small reviewed recordings, and the dataset made from it."""

import csv
import json
import zlib
from contextlib import contextmanager

from reviewer import open_recording
from reviewer.exchange.dataset.exporting import export_dataset
from reviewer.review import edits
from reviewer.review.records import State
from reviewer.review.review import Review
from reviewer.spans import Span
from tests.support import proposing, write_noise_edf


class Archive:
    def __init__(self, root):
        self.folder, self.out = root / "archive", root / "dataset"
        self.folder.mkdir()

    def add(self, name, *, duration_s=60, seizures=(), rejected=(), undecided=(), reviewed=None, **edf_options):
        """Noise. Without `reviewed`, all of it is declared so."""
        path = write_noise_edf(self.folder / name, duration_s, seed=zlib.crc32(name.encode()), **edf_options)
        return self.review(path, seizures=seizures, rejected=rejected, undecided=undecided, reviewed=reviewed)

    def review(self, path, *, seizures=(), rejected=(), undecided=(), reviewed=None, rater="first"):
        with reviewing(path, rater) as review:
            if rejected or undecided:
                review.apply(proposing(*rejected, *undecided))
                review.apply(edits.decide(review, [m for m in review.marks if m.span in rejected], State.REJECTED))
            for span in seizures:
                review.apply(edits.add(review, Span(*span), "absence"))
            for span in [review.recording.span] if reviewed is None else reviewed:
                review.apply(edits.declare_reviewed(review, Span(*span)))
        return path

    def export(self, format, **options):
        return export_dataset([self.folder], format, self.out, **options)

    def file(self, pattern):
        (found,) = self.out.rglob(pattern)
        return found

    def table(self, pattern):
        return rows_of(self.file(pattern))

    def contents(self):
        return {file.relative_to(self.out): file.read_bytes() for file in self.out.rglob("*") if file.is_file()}

    @property
    def card(self):
        return json.loads(self.file("card.json").read_text())


@contextmanager
def reviewing(path, rater="first"):
    with open_recording(path) as recording:
        yield Review(recording, rater)


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file, delimiter="\t" if path.suffix == ".tsv" else ","))
