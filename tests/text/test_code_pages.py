import shutil
from pathlib import Path

import pytest

from reviewer import open_recording
from reviewer.text.code_pages import Decoder, choose_code_page, chosen_code_page
from tests.recording.readers.edf_bytes import write_ramps

NOTES = {
    "cp1251": ["Приступ", "Глаза открыты"],
    "cp1253": ["Κρίση", "Μάτια ανοιχτά"],
    "cp1255": ["התקף", "עיניים פקוחות"],
    "cp1256": ["نوبة", "فتح العينين"],
    "gbk": ["发作", "睁眼", "过度换气"],
    "cp950": ["發作", "睜眼", "過度換氣"],
    "cp932": ["発作", "開眼", "スパイク"],
    "cp949": ["발작", "과호흡 시작", "광자극 검사"],
    "cp1250": ["błysk", "utrata świadomości"],
    "cp1254": ["Gözler açık", "Nöbet başladı"],
    "cp1252": ["crise à droite", "Convulsão", "niño"],
}


@pytest.mark.parametrize(("page", "texts"), NOTES.items(), ids=list(NOTES))
def test_notes_alone_show_the_code_page(tmp_path, page, texts):
    more = {record: b"+1\x14" + text.encode(page) + b"\x14\0" for record, text in enumerate(texts)}
    recording = open_recording(write_ramps(tmp_path / "a.edf", range(4), more=more))
    assert [note.text for note in recording.annotations] == texts
    assert "--code-page" in " ".join(recording.warnings)


@pytest.mark.parametrize("text", ["µV", "Augen geöffnet", "Größe", "Yeux fermés", "36°C"])
def test_letters_that_the_latin_code_pages_share_need_no_warning(tmp_path, text):
    decoder = Decoder(tmp_path / "a.edf")
    assert (decoder.decode(text.encode("cp1252")), decoder.warnings) == (text, ())


def test_the_computers_own_code_page_settles_a_doubt(tmp_path, monkeypatch):
    raw = "Otevření očí".encode("cp1250")
    abroad = Decoder(tmp_path / "a.edf")
    assert abroad.decode(raw) != "Otevření očí" and abroad.warnings
    monkeypatch.setattr("locale.getencoding", lambda: "cp1250")
    at_home = Decoder(tmp_path / "a.edf")
    assert (at_home.decode(raw), at_home.warnings) == ("Otevření očí", ())


def test_a_choice_of_format_1_holds_for_companions_and_no_other_file(tmp_path, user_home):
    choose_code_page(tmp_path / "a.vhdr", "auto")
    (stored,) = (user_home / "code pages").iterdir()
    shutil.copyfile(Path(__file__).parents[1] / "fixtures" / "format-1" / "code-page.json", stored)
    assert (chosen_code_page(tmp_path / "A.vmrk"), chosen_code_page(tmp_path / "b.vhdr")) == ("cp1251", "")


@pytest.mark.parametrize("text", ["Anfall ×3", "§1", "½ h"])
def test_western_signs_are_no_foreign_letters(tmp_path, text):
    assert Decoder(tmp_path / "a.edf").decode(text.encode("cp1252")) == text


@pytest.mark.parametrize(("text", "page"), [("發作", "cp950"), ("Augen geöffnet", "cp850")])
def test_letters_that_read_as_western_signs_are_not_passed_in_silence(tmp_path, text, page):
    decoder = Decoder(tmp_path / "a.edf")
    decoder.decode(text.encode(page))
    assert decoder.warnings


@pytest.mark.parametrize("text", ["N°dossier", "1°crisi", "37°c", "400 µmol/l", "100 µm", "mean ±SD", "»Anfall«"])
def test_western_signs_before_a_letter_raise_no_doubt(tmp_path, text):
    decoder = Decoder(tmp_path / "a.edf")
    assert decoder.decode(text.encode("cp1252")) == text and not decoder.warnings
