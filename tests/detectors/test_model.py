import hashlib
import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reviewer.detectors.model import read_model, stock_model, write_model
from reviewer.detectors.template.shapes import fitted_from, parametric_templates, templates_in
from reviewer.errors import FileError, ReviewerError

JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=5),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["templates", "window_s"]), inner),
    max_leaves=5,
)
MODEL = replace(
    stock_model("template").with_values({"correlation": 0.8}),
    fitted=fitted_from(parametric_templates()[:1]),
    trained_on="One simulated mark.",
    provenance={"seed": 1},
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("models")
    write_model(folder / "good.json", MODEL)
    return folder


def edited(folder, **changes):
    """With a checksum that fits, as another program or release would write it."""
    document = json.loads((folder / "good.json").read_text())
    document["model"] |= changes
    document["checksum"] = hashlib.sha256(json.dumps(document["model"], sort_keys=True).encode()).hexdigest()[:16]
    (folder / "edited.json").write_text(json.dumps(document))
    return folder / "edited.json"


def test_a_model_comes_back_as_it_was_written(folder):
    assert read_model(folder / "good.json") == MODEL
    assert read_model(edited(folder)).fitted_id == MODEL.fitted_id != stock_model("template").fitted_id


def test_numbers_as_keys_do_not_spoil_the_checksum(tmp_path):
    write_model(tmp_path / "a.json", replace(MODEL, provenance={"scores": {2: 0.5, 10: 0.7}}))
    assert read_model(tmp_path / "a.json").provenance == {"scores": {"2": 0.5, "10": 0.7}}


def test_half_a_character_in_its_description_is_replaced(folder):
    assert read_model(edited(folder, trained_on="Zoë \ud800")).trained_on == "Zoë ?"


def test_one_changed_digit_is_noticed(folder, tmp_path):
    (tmp_path / "a.json").write_text((folder / "good.json").read_text().replace("0.8,", "0.9,"))
    with pytest.raises(FileError, match=r"damaged.*checksum"):
        read_model(tmp_path / "a.json")


def test_a_newer_format_is_refused(folder, tmp_path):
    (tmp_path / "a.json").write_text(json.dumps(json.loads((folder / "good.json").read_text()) | {"version": 99}))
    with pytest.raises(FileError, match="newer"):
        read_model(tmp_path / "a.json")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"detector_version": 99}, "newer version of the template detector"),
        ({"detector": "os.path"}, "no detector 'os.path'"),
        ({"parameters": {"correlation": 7}}, "Correlation must be"),
        ({"fitted": {"weights": [float("nan")]}}, "damaged"),
    ],
)
def test_content_that_cannot_be_used_is_refused_with_the_cause(folder, changes, message):
    with pytest.raises(FileError, match=message):
        read_model(edited(folder, **changes))


def test_damaged_bytes_never_give_another_model(folder, tmp_path):
    good = (folder / "good.json").read_bytes()
    rng = np.random.default_rng(0)
    refused = 0
    for place, cut in zip(rng.integers(len(good), size=300), rng.choice([1, 1, 30, len(good)], 300), strict=True):
        (tmp_path / "a.json").write_bytes(good[:place] + rng.bytes(1) + good[place + cut :])
        try:
            assert read_model(tmp_path / "a.json") == MODEL
        except FileError:
            refused += 1
    assert refused > 280


@given(st.sampled_from(["detector", "detector_version", "parameters", "fitted", "trained_on", "provenance"]), JSON)
def test_any_value_in_any_part_gives_a_usable_model_or_a_refusal(folder, part, value):
    try:
        model = read_model(edited(folder, **{part: value}))
        assert templates_in(model.fitted)
    except ReviewerError as error:
        assert str(error)


def test_an_unknown_preset_is_refused_with_those_there_are():
    with pytest.raises(ReviewerError, match="default, published"):
        stock_model("wilson", "best")
