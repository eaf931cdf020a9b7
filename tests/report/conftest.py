import io

import pytest
from PIL import Image

from reviewer.report.charts import Sheet


@pytest.fixture
def unpainted(monkeypatch):
    """For tests of the words: painting the pictures is most of a report's time."""
    file = io.BytesIO()
    Image.new("RGB", (40, 10), "white").save(file, "png")
    monkeypatch.setattr(Sheet, "png", lambda _sheet: file.getvalue())
