"""What is known of a folder's recordings, as one rater sees them."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from reviewer.review.worklist import WorklistItem, by_patient


class Viewer(NamedTuple):
    rater: str
    is_blind: bool


class FolderItems:
    def __init__(self) -> None:
        self.folder: Path | None = None
        self.viewer = Viewer("", False)
        self.is_whole = False
        """Whether all of the folder has been read."""
        self.by_path: dict[Path, WorklistItem] = {}

    @property
    def items(self) -> list[WorklistItem]:
        return by_patient(self.by_path.values())

    def begin(self, folder: Path, viewer: Viewer) -> None:
        """The items of the same folder and viewer stay listed while they are read again."""
        if (folder, viewer) != (self.folder, self.viewer):
            self.by_path = {}
        self.folder, self.viewer, self.is_whole = folder, viewer, False

    def take(self, viewer: Viewer, item: WorklistItem) -> bool:
        """True if that changed the list. An item that was read for another folder or viewer is dropped."""
        is_wanted = viewer == self.viewer and self.folder is not None and item.path.is_relative_to(self.folder)
        if is_new := is_wanted and self.by_path.get(item.path) != item:
            self.by_path[item.path] = item
        return is_new

    def finish(self, paths: Sequence[Path]) -> None:
        self.by_path, self.is_whole = {path: self.by_path[path] for path in paths if path in self.by_path}, True
