"""Describe a recording: channels, start, length, gaps, annotations and warnings."""

import argparse
import json
from pathlib import Path
from typing import Any

from reviewer.cli.opening import add_layout_arguments, layout_from
from reviewer.cli.terminal import progress_line
from reviewer.clock import duration_text, elapsed_text
from reviewer.recording.opening import open_recording
from reviewer.recording.recording import Recording
from reviewer.recording.study.reader import parts_of


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE")
    parser.add_argument("--json", action="store_true", help="print JSON for other programs")
    add_layout_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    with progress_line("Opening") as progress:
        recording = open_recording(arguments.file, layout=layout_from(arguments), progress=progress)
    with recording:
        print(json.dumps(_as_data(recording), indent=1) if arguments.json else _as_text(recording))
    return 0


def _as_data(recording: Recording) -> dict[str, Any]:
    start = recording.start and recording.start.replace(tzinfo=recording.zone)
    parts = parts_of(recording)
    return {
        "channels": [
            {"label": channel.label, "sfreq": channel.sfreq, "unit": channel.unit} for channel in recording.channels
        ],
        "start": start and start.isoformat(),
        "duration_s": recording.duration_s,
        "gaps": recording.gaps,
        "annotations": [annotation._asdict() for annotation in recording.annotations],
        "warnings": recording.warnings,
        **({"parts": [{"file": str(part.path), "onset": part.offset_s} for part in parts]} if parts else {}),
    }


def _as_text(recording: Recording) -> str:
    lines = [
        f"{recording.path}{' (simulated)' if recording.simulated else ''}",
        f"Start: {recording.start or 'unknown'}",
        f"Length: {duration_text(recording.duration_s)}",
        *(f"Gap: {elapsed_text(gap.start_s, 2)} to {elapsed_text(gap.stop_s, 2)}" for gap in recording.gaps),
        *(f"Part: {part.path.name}, from {elapsed_text(part.offset_s, 2)}" for part in parts_of(recording)),
        f"Channels: {len(recording.channels)}",
    ]
    for channel in recording.channels:
        match = "-".join(filter(None, (channel.electrode, channel.reference)))
        lines.append(f"  {channel.label:<18} {channel.sfreq:>7g} Hz  {channel.unit:<8} {channel.kind:<6} {match}")
    lines.append(f"Annotations: {len(recording.annotations)}")
    lines += [f"  {elapsed_text(onset, 2)}  {length:g} s  {text}" for onset, length, text in recording.annotations]
    lines += [f"Warning: {warning}" for warning in recording.warnings]
    return "\n".join(line.rstrip() for line in lines)
