import pytest

from tests.exchange.dataset.archive import Archive


@pytest.fixture
def archive(tmp_path):
    return Archive(tmp_path)
