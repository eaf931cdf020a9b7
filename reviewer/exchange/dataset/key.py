"""Pseudonyms, and the key that leads back from them. Both stay in the user's data folder."""

import hmac
import secrets
from collections.abc import Sequence
from pathlib import Path

from reviewer.documents import read_document, write_document
from reviewer.errors import FileError
from reviewer.exchange.cells import csv_text
from reviewer.files import user_data_path, write_text
from reviewer.review.records import id_for

_KIND, _VERSION = "pseudonym secret", 1


def key_folder() -> Path:
    return user_data_path("dataset-keys").absolute()


class Pseudonyms:
    """The same in every export by this user. Without the secret, guessing a name does not confirm it."""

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
    """Named by its content, so a later export never takes away the key to one that was already shared."""
    text = csv_text(rows).encode(errors="backslashreplace").decode()
    path = key_folder() / f"{dataset.name[:40]}-{id_for(text)[:8]}.csv"
    write_text(path, text, encoding="utf-8-sig")
    return path
