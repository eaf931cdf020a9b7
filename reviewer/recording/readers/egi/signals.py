"""The signal files of an MFF: blocks of samples, each with one channel after another."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from reviewer.arrays import Floats
from reviewer.errors import FileError
from reviewer.recording.readers.sample_file import READ_BYTES, Blocks, SampleBlock, SampleFile
from reviewer.recording.source import Annotation, Source, check_size

MAX_BLOCKS = 2_000_000


class SignalFile:
    def __init__(self, path: Path) -> None:
        from mffpy.header_block import HeaderBlock

        self.file = SampleFile(path)
        self.blocks: list[SampleBlock] = []
        self.is_cut_short = False
        shapes, header = set(), None
        with path.open("rb") as stream:
            while stream.tell() < self.file.size and not self.is_cut_short:
                try:
                    header = HeaderBlock.from_file(stream) or header
                except Exception:  # A damaged header can make mffpy raise anything.
                    header = None
                is_sound = header and header.block_size == 4 * header.num_channels * header.num_samples > 0
                self.is_cut_short = not (header and is_sound and stream.tell() + header.block_size <= self.file.size)
                if header and not self.is_cut_short:
                    shapes.add((header.num_channels, header.sampling_rate))
                    self.blocks.append(SampleBlock(stream.tell(), header.num_samples))
                    stream.seek(header.block_size, 1)
                if len(self.blocks) > MAX_BLOCKS:
                    raise FileError(path, f"has over {MAX_BLOCKS} blocks of samples")
        if len(shapes) != 1:
            raise FileError(path, "its channels or rate change along the way" if shapes else "holds no whole samples")
        self.channel_count, self.sfreq = shapes.pop()
        self.sample_count = sum(block.length for block in self.blocks)
        check_size(path, self.channel_count, self.sfreq, self.sample_count)
        self.gains = np.ones(self.channel_count)
        self._run, self._lengths = Blocks(self.blocks), dict(self.blocks)

    def read(self, rows: Sequence[int], first: int, count: int) -> Floats:
        """NaN beyond the file's end: that of the other signals often lacks the EEG's last sample."""
        samples = np.full((len(rows), count), np.nan)
        for position, skipped, place in self._run.pieces(first, min(count, self.sample_count - first), READ_BYTES):
            for target, row in zip(samples, rows, strict=True):
                start = position + 4 * (row * self._lengths[position] + skipped)
                with np.errstate(invalid="ignore"):
                    target[place] = np.frombuffer(self.file.read(start, 4 * (place.stop - place.start)), "<f4")
        samples[np.isinf(samples)] = np.nan
        samples *= self.gains[list(rows), np.newaxis]
        return samples


class MffSource(Source):
    portable = mne_keeps_pauses = True

    def __init__(self, signal_files: Sequence[SignalFile], annotations: Sequence[Annotation]) -> None:
        self._signal_files, self._annotations = signal_files, annotations

    def read(self, indices: Sequence[int], first: int, count: int) -> Floats:
        samples, before = np.empty((len(indices), count)), 0
        for signals in self._signal_files:
            places = [place for place, index in enumerate(indices) if 0 <= index - before < signals.channel_count]
            if places:
                samples[places] = signals.read([indices[place] - before for place in places], first, count)
            before += signals.channel_count
        return samples

    def annotations(self) -> Sequence[Annotation]:
        return self._annotations

    def close(self) -> None:
        for signals in self._signal_files:
            signals.file.close()
