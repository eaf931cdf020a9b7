"""Deals patients to training, validation and testing."""

from collections.abc import Collection

from reviewer.review.records import id_for

TRAIN, VALIDATION, TEST = SPLITS = ("train", "validation", "test")
_HELD_OUT_SHARE = 0.15


def split_patients(patients: Collection[str], with_events: Collection[str], seed: int) -> dict[str, str]:
    """About 70, 15 and 15%. Those with events are dealt first, so that each split gets some where there are enough."""
    splits: dict[str, str] = {}
    for group in (set(with_events), set(patients) - set(with_events)):
        count, dealt = len(splits) + len(group), list(splits.values())
        held_out = max(1, round(_HELD_OUT_SHARE * count))
        places = [TEST] * (held_out * (count >= 2) - dealt.count(TEST))
        places += [VALIDATION] * (held_out * (count >= 3) - dealt.count(VALIDATION))
        shuffled = sorted(group, key=lambda patient: id_for(seed, patient))
        splits |= zip(shuffled, places + [TRAIN] * len(group), strict=False)
    return splits
