"""A recording as a member of a dataset: its pseudonyms, the key back from them, and where its labels came from.

The key and the secret behind the pseudonyms stay in the user's data folder.
"""

import hmac
import secrets
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from reviewer.documents import read_document, write_document
from reviewer.errors import FileError
from reviewer.exchange.cells import csv_text
from reviewer.exchange.edf.exporting import safe_kind
from reviewer.files import user_data_path, write_text
from reviewer.learning.labels import Labels
from reviewer.recording.channels import Channel
from reviewer.review.marks import Mark
from reviewer.review.patients import patient_of
from reviewer.review.raters.consensus import overtaken_count
from reviewer.review.records import CONSENSUS, State, id_for
from reviewer.review.review import Review
from reviewer.review.settings import PATIENT
from reviewer.spans import total_s

_KIND, _VERSION = "pseudonym secret", 1
IMPORTED, PROPOSED, DRAWN = "imported", "proposed", "drawn"


def key_folder() -> Path:
    return user_data_path("dataset-keys").absolute()


class Pseudonyms:
    """Makes codes for patients and recordings, the same in every export by this user and secret to anyone else."""

    def __init__(self) -> None:
        path = key_folder() / "secret.json"
        if not path.exists():
            try:
                path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            except OSError as error:
                raise FileError(path.parent, error) from error
            write_document(path, _KIND, _VERSION, {"secret": secrets.token_hex(32)})
        secret = read_document(path, _KIND, _VERSION).get("secret")
        if not (isinstance(secret, str) and secret.isascii() and len(secret) >= 32):
            raise FileError(path, "is damaged; restore it, or remove it to get new pseudonyms")
        self._secret = secret.encode()

    def subject(self, patient: str) -> str:
        return self._code("sub", patient)

    def session(self, fingerprint: str) -> str:
        return self._code("ses", fingerprint)

    def _code(self, entity: str, text: str) -> str:
        message = f"{entity} {text}".encode(errors="backslashreplace")
        return f"{entity}-{hmac.digest(self._secret, message, 'sha256').hex()[:10]}"


def write_key(dataset: Path, rows: Sequence[Sequence[str]]) -> Path:
    """Writes the key and returns its path. It is named by its content, so a later export never replaces it."""
    text = csv_text(rows).encode(errors="backslashreplace").decode()
    path = key_folder() / f"{dataset.name[:40]}-{id_for(text)[:8]}.csv"
    write_text(path, text, encoding="utf-8-sig")
    return path


class NothingToAdd(FileError):
    """Nothing is wrong with the recording, but the dataset has no use for it."""


@dataclass(frozen=True)
class Member:
    """One recording of a dataset. Of these fields, only `subject` and `session` may be written into the dataset."""

    subject: str
    session: str
    path: Path
    patient: str
    patient_is_guessed: bool
    """True if nothing names the patient; the recording then counts as a patient of its own."""
    start: datetime | None
    channels: tuple[Channel, ...]
    recorded_s: float
    decision_count: int
    """The number of decided marks plus the number of spans declared reviewed."""


@dataclass(frozen=True)
class Provenance:
    simulated: bool
    recorded_s: float
    reviewed_s: float
    is_finished: bool
    """All of it was read and every mark settled, so whatever is not marked is no seizure."""
    raters: frozenset[str]
    """Everyone who worked on it. Only their number may go into the dataset."""
    is_consensus: bool
    detectors: tuple[str, ...]
    states: Counter[str]
    accepted_kinds: Counter[str]
    origins: Counter[str]
    """How many of the decided marks were imported, proposed and drawn."""


def member_of(review: Review, pseudonyms: Pseudonyms) -> Member:
    recording, patient = review.recording, patient_of(review).casefold()
    return Member(
        pseudonyms.subject(patient),
        pseudonyms.session(review.location.identity.fingerprint),
        recording.path,
        patient,
        not review.setting(PATIENT) and patient.rpartition("/")[2] == recording.path.stem.casefold(),
        recording.start,
        recording.channels,
        recording.recorded_s,
        sum(mark.state is not State.UNDECIDED for mark in review.marks) + len(review.reviewed_spans),
    )


def provenance_of(review: Review, labels: Labels) -> Provenance:
    runs = [*review.contents.current_runs(), *(proposal.run for mark in review.marks for proposal in mark.proposals)]
    return Provenance(
        simulated=review.recording.simulated,
        recorded_s=review.recording.recorded_s,
        reviewed_s=total_s(review.reviewed_spans),
        is_finished=not (labels.left_out or review.unreviewed_spans or overtaken_count(review)),
        raters=frozenset(review.raters) - {CONSENSUS},
        is_consensus=review.rater == CONSENSUS,
        detectors=tuple(sorted({f"{run.detector} v{run.version}" for run in runs})),
        states=Counter(mark.state.value for mark in review.marks),
        accepted_kinds=Counter(safe_kind(mark.kind) for mark in review.marks_in_state(State.ACCEPTED)),
        origins=Counter(origin_of(mark) for mark in review.marks if mark.state is not State.UNDECIDED),
    )


def origin_of(mark: Mark) -> str:
    """Whether the mark was first imported, proposed or drawn. A detector that finds it later does not change that."""
    decisions = [mark.decision] if mark.decision else []
    answered = {source for decision in decisions for source in decision.sources}
    decisions += [opinion for opinion in mark.opinions if opinion.id in answered or not mark.decision]
    if any(decision.origin for decision in decisions):
        return IMPORTED
    answered.update(source for decision in decisions for source in decision.sources)
    return PROPOSED if not decisions or any(proposal.id in answered for proposal in mark.proposals) else DRAWN
