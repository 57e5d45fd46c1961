import shutil
import subprocess

import pytest

from forecause.render.listings.formats import as_latex

NAMES = [
    "".join(map(chr, range(1, 128))),
    "".join(map(chr, range(0xA0, 0x250))),
    "".join(map(chr, range(0x384, 0x3CF))),
    "[first] *",
    "売上 ひらがな ｶﾅ Москва 서울 📈 e\u0301 „x‚ ‹y› CO₂ m³ ≤ € … —",
]


@pytest.mark.parametrize("engine", ["pdflatex", "lualatex"])
def test_any_text_compiles(tmp_path, engine):
    if not shutil.which(engine):
        pytest.skip(f"needs {engine}")
    (tmp_path / "table.tex").write_text(as_latex([{"χ²": name, "p": 0.5} for name in NAMES]), encoding="utf-8")
    (tmp_path / "paper.tex").write_text(r"\documentclass{article}\begin{document}\input{table}\end{document}")
    command = [engine, "-draftmode", "-halt-on-error", "-interaction=nonstopmode", "paper.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, errors="replace")
    assert done.returncode == 0, done.stdout


def test_greek_is_set_as_maths_and_japanese_is_kept():
    table = as_latex([{"name": "ΔΑπή ω 売上"}])
    assert r"$\Delta$$\mathrm{A}$$\pi$$\acute{\eta}$ $\omega$ 売上 \\" in table
    assert "{[U+58F2]}" in table
