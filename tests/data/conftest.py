import pytest

from gmxb.data import DataFile


@pytest.fixture
def saved(tmp_path):
    def save(content, **options):
        (path := tmp_path / "table.csv").write_text(content, encoding="utf-8")
        return DataFile(path=path, **options)

    return save
