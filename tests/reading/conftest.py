import pytest

from forecause import read_table


@pytest.fixture
def read(tmp_path):
    """Reads contents as the files data.csv, more.csv and most.csv."""

    def reading(*contents, **options):
        paths = [tmp_path / f"{name}.csv" for name in ("data", "more", "most")[: len(contents)]]
        for path, content in zip(paths, contents, strict=True):
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path=paths[0] if len(paths) == 1 else paths, **options)

    return reading
