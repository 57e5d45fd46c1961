import os
from pathlib import Path

import pytest

from forecause import InputError, read_table
from forecause.config import load_config
from forecause.errors import public
from forecause.reading.sources.addresses import sealed, unsealed

URL = "https://ann:SECRET@example.org/a.csv?key=SECRET"


@pytest.mark.parametrize(
    ("url", "shown"),
    [
        (URL, "https://***@example.org/a.csv?key=***"),
        ("https://ann:p@ss w@example.org:81/a.csv;session=S#S", "https://***@example.org:81/a.csv"),
        ("https://example.org/a?S&S==&to=a@b/c?d", "https://example.org/a?***&***&to=***"),
        ("https://example.org/data@2/a.csv", "https://example.org/data@2/a.csv"),
    ],
)
def test_what_is_shown_of_an_address(url, shown):
    assert public(url) == public(shown) == shown


def test_a_stand_in_follows_the_query_but_not_the_password(monkeypatch):
    monkeypatch.setattr(os, "environ", {})
    assert sealed(URL.replace(":SECRET", ":other")) == sealed(URL) != sealed(URL + "2")
    assert unsealed(sealed(URL)) == URL


@pytest.mark.parametrize(
    "entry",
    [
        f'"{URL}"',
        f'"https://ann:{"SECRET" * 20}@example.org/a.csv"',
        f'{{path: "{URL}"}}',
        f'{{source: "{URL}"}}',
        f'{{join: ["{URL}"]}}',
        f'{{"url:{URL}"}}',
        f"{{url: {URL}}}",
        f'{{url: {{first: "{URL}"}}}}',
        f'{{url: "{URL}", timeout: "{URL}"}}',
        f'{{url: "{URL.removeprefix("https://")}"}}',
        '{url: "https://ann:SECRET/SECRET@example.org/a.csv"}',
        '{url: "https://ann:[SECRET]@example.org/a.csv"}',
    ],
)
def test_a_slip_in_a_config_is_told_without_the_secret(tmp_path, entry):
    config = f"datasets:\n  d: {entry}\nanalyses:\n  a: {{dataset: d, cause: x, effect: y}}\n"
    (tmp_path / "my.yaml").write_text(config, encoding="utf-8")
    with pytest.raises(InputError) as raised:
        load_config(tmp_path / "my.yaml")
    assert "SEC" not in str(raised.value)


def test_an_address_in_place_of_a_file_is_named_as_one():
    with pytest.raises(InputError, match=r"^This is an address, not a path\. Download the file, or [\w .]+$"):
        read_table(Path(URL))
