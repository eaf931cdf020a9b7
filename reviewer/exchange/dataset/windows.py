"""Labelled windows as one array on disk with a table of them: their common derivations, and their split by patient."""

import csv
import os
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import BinaryIO

import numpy as np

from reviewer.arrays import Floats
from reviewer.dsp.conditioning import Conditioner, butterworth_gain
from reviewer.dsp.derivations import Derivation, Deriver
from reviewer.dsp.montages import best_montage, parse_pair
from reviewer.errors import ReviewerError
from reviewer.exchange.dataset.card import Exported, write_card
from reviewer.exchange.dataset.channel_names import standard_names
from reviewer.exchange.dataset.members import Member, NothingToAdd, Provenance
from reviewer.exchange.dataset.options import WindowOptions
from reviewer.exchange.edf.exporting import safe_kind
from reviewer.files import atomic_path
from reviewer.learning.labels import Label, LabelledWindow, Labels
from reviewer.progress import Progress
from reviewer.recording.channels import MICROVOLT, Channel, ChannelKind
from reviewer.recording.recording import Recording, first_sample_at
from reviewer.review.records import id_for
from reviewer.review.review import Review
from reviewer.text.lists import listed

COLUMNS = ("split", "patient", "recording", "onset_s", "label", "type", "span", "missing")
_HIGH_PASS_HZ = 0.5
_FLAT_SHARE = 0.4
"""The share of the rate up to which the gain is flat. From there it falls to nothing at half the rate."""
_TYPES = {Label.HARD_NEGATIVE: "rejected", Label.NEGATIVE: "background"}
TRAIN, VALIDATION, TEST = SPLITS = ("train", "validation", "test")
_HELD_OUT_SHARE = 0.15


class WindowsWriter:
    def __init__(self, root: Path, members: Sequence[Member], options: WindowOptions) -> None:
        self._root, self._options = root, options
        chosen = tuple(dict.fromkeys("-".join(pair) for pair in options.pairs))
        self._names = chosen or common_derivations([member.channels for member in members if member.decision_count])
        self._length_s = options.sample_count / options.sfreq
        self._array = root / "windows.npy"
        self._unsplit = root / "unsplit.csv"
        self._counts: dict[str, Counter[Label]] = defaultdict(Counter)
        self._lacking: Counter[str] = Counter()
        self._span_count = self._too_short = self._upsampled = 0
        with self._array.open("wb") as file:
            self._write_header(file)

    def add(self, member: Member, review: Review, labels: Labels, facts: Provenance, progress: Progress) -> list[str]:
        windows = list(labels.windows(self._length_s))
        if not windows:
            cause = (
                f"no labelled stretch lasts {self._length_s:g} s" if labels.known else "nothing in it is labelled yet"
            )
            raise NothingToAdd(member.path, cause)
        derivations = derivations_in(review.recording.channels, self._names)
        if not derivations:
            wanted = listed(self._names) if self._names else "any EEG derivation"
            raise ReviewerError(f"its good channels cannot make {wanted}; choose other derivations")
        written = self._append(self._cut(review.recording, derivations, windows, progress))
        if not written:
            raise NothingToAdd(member.path, "its labelled time holds no samples")

        spans = dict.fromkeys(window.within for window, _ in written)
        numbers = {span: number for number, span in enumerate(spans, self._span_count)}
        with self._unsplit.open("a", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(
                (member.subject, member.session, *self._cells(window), numbers[window.within], missing)
                for window, missing in written
            )
        self._span_count += len(spans)
        self._counts[member.patient].update(window.label for window, _ in written)
        short = sum(span not in spans for span in [*labels.positive_spans, *labels.hard_negatives])
        lacking = [name for name in self._names if name not in derivations]
        slowest = min(derivation.sfreq for derivation in derivations.values())
        self._too_short += short
        self._lacking.update(lacking)
        self._upsampled += slowest < self._options.sfreq
        notices = {
            "Its review is unfinished, so only the labelled time gives windows.": not facts.is_finished,
            f"It cannot make {listed(lacking)}; the windows hold NaN there.": lacking,
            f"Events and rejections shorter than a window give none: {short}.": short,
            f"It was recorded at {slowest:g} Hz, so it holds nothing above {slowest / 2:g} Hz.": (
                slowest < self._options.sfreq
            ),
        }
        return [notice for notice, applies in notices.items() if applies]

    def finish(self, exported: Exported) -> list[str]:
        with self._array.open("rb+") as file:
            self._write_header(file)
            file.flush()
            os.fsync(file.fileno())
        with_events = [patient for patient, counts in self._counts.items() if counts[Label.POSITIVE]]
        splits = split_patients(self._counts, with_events, self._options.seed)
        self._write_table({member.subject: splits[member.patient] for member in exported})
        counts = {split: self._split_counts([p for p in splits if splits[p] == split]) for split in SPLITS}
        cautions = _cautions(counts)
        if len({facts.simulated for facts in exported.values()}) > 1:
            cautions.append("Real and simulated recordings are mixed; recordings.csv tells them apart.")
        particulars = {
            "sfreq": self._options.sfreq,
            "window_s": self._length_s,
            "unit": "uV",
            "band_hz": [_HIGH_PASS_HZ, round(_FLAT_SHARE * self._options.sfreq, 1)],
            "derivations": self._names,
            "recordings_without_derivation": dict(self._lacking),
            "recordings_upsampled": self._upsampled,
            "marks_shorter_than_a_window": self._too_short,
            "seed": self._options.seed,
            "splits": counts,
            "cautions": cautions,
        }
        write_card(self._root, self._root, exported, "windows", particulars)
        tally = ", ".join(f"{sum(each[label] for each in counts.values())} {label}" for label in Label)
        return [f"Windows: {tally}.", *cautions]

    def _cut(
        self,
        recording: Recording,
        derivations: Mapping[str, Derivation],
        windows: Sequence[LabelledWindow],
        progress: Progress,
    ) -> Iterator[tuple[LabelledWindow, Floats]]:
        conditioner = Conditioner(recording, list(derivations.values()), self._options.sfreq, self._gain)
        rows = [self._names.index(name) for name in derivations]
        for number, window in enumerate(windows):
            progress(number / len(windows))
            first = first_sample_at(window.span.start_s, self._options.sfreq)
            samples_uv = np.full((len(self._names), self._options.sample_count), np.nan, "<f4")
            for segment in recording.segments_in(window.span.padded(-self._length_s / 4))[:1]:
                samples_uv[rows] = conditioner.read(segment, range(first, first + self._options.sample_count))
            yield window, samples_uv

    def _gain(self, bins_hz: Floats) -> Floats:
        fall = np.clip((bins_hz / self._options.sfreq - _FLAT_SHARE) / (0.5 - _FLAT_SHARE), 0, 1)
        gain: Floats = butterworth_gain(bins_hz, 2, low_hz=_HIGH_PASS_HZ) * np.cos(fall * np.pi / 2) ** 2
        return gain

    def _append(self, cut: Iterator[tuple[LabelledWindow, Floats]]) -> list[tuple[LabelledWindow, str]]:
        """Writes all of a recording's windows or none. Returns those written, each with the derivations it lacks."""
        written = []
        with self._array.open("ab") as file:
            size = file.tell()
            try:
                for window, samples_uv in cut:
                    holed = np.flatnonzero(np.isnan(samples_uv).any(axis=1))
                    if len(holed) < len(self._names):
                        samples_uv[holed] = np.nan
                        file.write(samples_uv.tobytes())
                        written.append((window, " ".join(self._names[row] for row in holed)))
            except ReviewerError:
                file.truncate(size)
                raise
        return written

    def _cells(self, window: LabelledWindow) -> tuple[float, int, str]:
        onset_s = round(first_sample_at(window.span.start_s, self._options.sfreq) / self._options.sfreq, 7)
        return onset_s, int(window.label is Label.POSITIVE), _TYPES.get(window.label) or safe_kind(window.kind)

    def _write_header(self, file: BinaryIO) -> None:
        """Writes the array's header. NumPy leaves room for the first dimension to grow, so it can be rewritten."""
        count = sum(counts.total() for counts in self._counts.values())
        shape = (count, len(self._names), self._options.sample_count)
        np.lib.format.write_array_header_1_0(file, {"descr": "<f4", "fortran_order": False, "shape": shape})

    def _write_table(self, split_of_subject: Mapping[str, str]) -> None:
        """Writes the table of windows. It comes last, as the split depends on which patients were exported."""
        with (
            self._unsplit.open(encoding="utf-8", newline="") as unsplit,
            atomic_path(self._root / "windows.csv") as draft,
            draft.open("w", encoding="utf-8", newline="") as file,
        ):
            table = csv.writer(file)
            table.writerow(COLUMNS)
            table.writerows([split_of_subject[row[0]], *row] for row in csv.reader(unsplit))
        self._unsplit.unlink()

    def _split_counts(self, patients: Sequence[str]) -> dict[str, int]:
        windows = {label.value: sum(self._counts[patient][label] for patient in patients) for label in Label}
        return {"patients": len(patients), **windows}


def _cautions(counts: Mapping[str, Mapping[str, int]]) -> list[str]:
    cautions = []
    if empty := [split for split in SPLITS if not counts[split]["patients"]]:
        cautions.append(
            f"Too few patients: three splits need at least 3, so there is no {' and no '.join(empty)} split. "
            "Windows of a patient who was trained on cannot show how a model does on others."
        )
    for split, each in counts.items():
        if each["patients"] and not each[Label.POSITIVE]:
            cautions.append(f"The {split} split has no positive window.")
        elif each["patients"] and not each[Label.NEGATIVE] + each[Label.HARD_NEGATIVE]:
            cautions.append(f"The {split} split has no negative window: declare the time that was read as reviewed.")
    return cautions


def common_derivations(recordings: Sequence[Sequence[Channel]]) -> tuple[str, ...]:
    """The derivations of the recordings' most common montage (the larger in a tie), less those none can make."""
    votes = Counter(_own_names(channels) for channels in recordings)
    names = max(votes, key=lambda names: (bool(names), votes[names], len(names), names), default=())
    made = {name for channels in recordings for name in derivations_in(channels, names)}
    return tuple(name for name in names if name in made)


def derivations_in(channels: Sequence[Channel], names: Sequence[str]) -> dict[str, Derivation]:
    """The named derivations that can be made from good channels in µV."""
    channels = [replace(channel, bad=channel.bad or channel.unit != MICROVOLT) for channel in channels]
    deriver = Deriver(channels)
    recorded = {name: index for index, name in standard_names(channels).items() if not channels[index].bad}
    found = {}
    for name in names:
        derivation = Derivation.of_channel(channels, recorded[name]) if name in recorded else None
        with suppress(ReviewerError):
            derivation = derivation or deriver.derive(*parse_pair(name))
        if derivation:
            found[name] = derivation
    return found


def _own_names(channels: Sequence[Channel]) -> tuple[str, ...]:
    pairs = tuple("-".join(pair) for chain in best_montage(channels).chains for pair in chain)
    recorded = (name for index, name in standard_names(channels).items() if channels[index].kind is ChannelKind.EEG)
    return pairs or tuple(recorded)


def split_patients(patients: Collection[str], with_events: Collection[str], seed: int) -> dict[str, str]:
    """Each patient's split, about 70, 15 and 15%. Those with events are dealt first, so that each split gets some."""
    splits: dict[str, str] = {}
    for group in (set(with_events), set(patients) - set(with_events)):
        count, dealt = len(splits) + len(group), list(splits.values())
        held_out = max(1, round(_HELD_OUT_SHARE * count))
        places = [TEST] * (held_out * (count >= 2) - dealt.count(TEST))
        places += [VALIDATION] * (held_out * (count >= 3) - dealt.count(VALIDATION))
        shuffled = sorted(group, key=lambda patient: id_for(seed, patient))
        splits |= zip(shuffled, places + [TRAIN] * len(group), strict=False)
    return splits
