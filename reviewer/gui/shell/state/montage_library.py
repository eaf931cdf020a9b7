"""The user's own montages: one file each in their data folder."""

from dataclasses import replace
from pathlib import Path

from reviewer.dsp.montages import Montage, read_montage, standard_montages, write_montage
from reviewer.errors import FileError, ReviewerError
from reviewer.files import user_data_path
from reviewer.preferences import Preferences
from reviewer.review.records import id_for

FUNCTION_KEYS = tuple(f"F{number}" for number in (2, 3, 4, 5, 6, 7, 8, 9, 12))
_STANDARD_KEYS = {
    "F2": "Double banana (LB-18.1)",
    "F3": "Transverse (TB-18.1)",
    "F4": "Common average",
    "F5": "As recorded",
}


class MontageLibrary:
    def __init__(self, preferences: Preferences) -> None:
        self._preferences = preferences
        self._paths: dict[str, Path] = {}
        self.own: dict[str, Montage] = {}
        self.unreadable: list[FileError] = []
        for path in sorted(user_data_path("montages").glob("*.json")):
            try:
                montage = read_montage(path)
            except FileError as error:
                self.unreadable.append(error)
            else:
                self.own[montage.name], self._paths[montage.name] = montage, path

    @property
    def montages(self) -> list[Montage]:
        return [*standard_montages(), *(self.own[name] for name in sorted(self.own, key=str.casefold))]

    def on_key(self, key: str) -> Montage | None:
        name = self._keys().get(key)
        return next((montage for montage in self.montages if montage.name == name), None)

    def key_of(self, montage: Montage) -> str:
        return next((key for key, name in self._keys().items() if name == montage.name), "")

    def assign(self, montage: Montage, key: str) -> None:
        """An empty key takes the montage off the keyboard."""
        keys = {other: name for other, name in self._keys().items() if name != montage.name}
        self._preferences.set(montage_keys=keys | ({key: montage.name} if key else {}))

    def save(self, montage: Montage) -> None:
        if any(montage.name == standard.name for standard in standard_montages()):
            raise ReviewerError(f"'{montage.name}' is a standard montage; give yours another name")
        path = self._paths.get(montage.name) or user_data_path("montages", f"{id_for(montage.name)}.json")
        write_montage(path, montage)
        self.own[montage.name], self._paths[montage.name] = montage, path

    def add_file(self, path: Path) -> Montage:
        """Never over another montage of that name."""
        montage = read_montage(path)
        if montage not in self.montages:
            montage = replace(montage, name=self.free_name(montage.name))
            self.save(montage)
        return montage

    def free_name(self, wanted: str) -> str:
        taken = {montage.name for montage in self.montages}
        return next(
            name for name in (wanted, *(f"{wanted} {n}" for n in range(2, len(taken) + 3))) if name not in taken
        )

    def delete(self, montage: Montage) -> None:
        try:
            self._paths[montage.name].unlink(missing_ok=True)
        except OSError as error:
            raise FileError(self._paths[montage.name], error) from error
        del self.own[montage.name], self._paths[montage.name]
        self.assign(montage, "")

    def _keys(self) -> dict[str, str]:
        return self._preferences.get("montage_keys", _STANDARD_KEYS)
