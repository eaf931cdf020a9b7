"""The ids of a review's settings. Each holds one value, so that changing or undoing one leaves the others alone."""

import json
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from reviewer.review.records import Contents, Edit, Setting

CHANNEL = "channel/"
"""Followed by the channel's name, a slash and the corrected field."""
COMMENT = "comment/"
"""Followed by the rater who wrote this comment for the report. A converted review may not know who did."""
REPORT = "report/"
SEIZURE_LENGTH = "report/seizure_s"
MEDICATION = "report/medication"
INDICATION = "report/indication"
SECTION = "report/section/"
"""Followed by a section of the report, such as the impression, a slash and the rater who wrote it."""
EXAMPLES = "report/examples/"
"""Followed by `events/` or `pages/` and a rater. It holds the spans that they chose for the report's example pages."""
CLIP = "video/"
"""Followed by the file's name. It holds the clip's camera and timing, or None for a file that is not to be used."""
PATIENT = "patient"
DETAIL = "detail/"
"""Followed by the corrected field of the patient's details."""
SIGNATURE = "signature/"
"""Followed by the name of a signed report's file. A merge leaves it behind, as it does that file."""
RECEIPT = "input/"
"""Followed by a detector's name. It tells a batch whether that run is still up to date."""
MERGE_COUNTS = "merged"
"""How often each version of a record was put in or taken out in the reviews merged into this one. See `merging.py`."""
SCREENERS = "screeners/"
"""Followed by a rater. It holds the raters whose result that one has taken up for confirmation."""
MEMBER = "member/"
"""Followed by the digest of a study's part. It holds that file's name, start and end, as the review knows them."""
PART = "part/"
"""Followed by the digest of a study's part. It holds the time of the last edit that was brought along from there."""
RETURNED = "returned/"
"""Followed by a rater. It holds the ids of the proposals that format 1 wrongly hid from them."""


def settings_under(contents: Contents, prefix: str) -> dict[str, Any]:
    """The values of the settings whose ids start with `prefix`, by the rest of the id."""
    return {key.removeprefix(prefix): each.value for key, each in contents.settings.items() if key.startswith(prefix)}


def change_settings(label: str, values: Mapping[str, Any], removed: Sequence[str] = ()) -> Edit:
    # Through JSON, so that what is shown now equals what is read back later.
    put = (Setting(key, json.loads(json.dumps(value, allow_nan=False))) for key, value in values.items())
    return Edit(label, tuple(put), tuple(Setting(key, None) for key in removed))


def channel_names(labels: Sequence[str]) -> tuple[str, ...]:
    """The names that corrections are kept under. Unlike a channel's number, its label survives the loss of another."""
    totals, seen = Counter(labels), Counter[str]()
    names = []
    for label in labels:
        seen[label] += 1
        names.append(label if totals[label] == 1 else f"{label} ({seen[label]} of {totals[label]})")
    return tuple(name.encode(errors="replace").decode() for name in names)


def describe(key: str) -> str:
    """A setting in the user's words."""
    rest = key.partition("/")[2][:60]
    words = {
        CHANNEL: f"the correction of channel {rest.rpartition('/')[0]}",
        COMMENT: f"the report's comment by {rest}" if rest else "the report's comment",
        SEIZURE_LENGTH: "the shortest seizure",
        MEDICATION: "the medication",
        INDICATION: "the indication",
        SECTION: "the report's " + rest.removeprefix("section/").replace("/", " by ", 1),
        EXAMPLES: "the report's example pages",
        CLIP: f"the video clip {rest}",
        PATIENT: "the patient's name",
        DETAIL: f"the patient's {rest.replace('_', ' ')}",
    }
    return next((text for prefix, text in words.items() if key.startswith(prefix)), f"the setting '{key[:40]}'")
