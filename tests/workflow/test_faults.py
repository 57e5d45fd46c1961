import contextlib
import errno
import os
import signal
import subprocess
import time

import pytest
from running import FORECAUSE, products, run

from forecause import InputError, load_result
from forecause.cli import main
from forecause.files import write_whole

CONFIG = """\
datasets:
  shop: {path: shop.csv}
analyses:
  ads: {dataset: shop, cause: ads, effect: sales, tests: [verdict]}
"""
RUN = [*FORECAUSE, "my.yaml"]


@pytest.fixture
def project(tmp_path, shop):
    shop.to_csv(tmp_path / "shop.csv")
    (tmp_path / "my.yaml").write_text(CONFIG)
    return tmp_path


@contextlib.contextmanager
def running_until(project, out, mark):
    """A run that has got as far as making the file `mark`. It and its jobs are killed at the end."""
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    process = subprocess.Popen([*RUN, "--out", out], cwd=project, start_new_session=True, **quiet)
    try:
        while not (project / out / mark).exists():
            assert process.poll() is None
            time.sleep(0.005)
        yield process
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def test_a_killed_run_is_finished_by_the_same_command(project):
    assert run([*RUN, "--out", "clean"], project)[0] == 0
    marks = [".snakemake/forecause.lock", "results/_logs/prepare/ads.log", "results/ads/result.json"]
    for number, mark in enumerate([*marks, "figures/ads/verdict.png", "results/_logs/report.log"]):
        with running_until(project, f"killed{number}", mark):
            pass
        status, said = run([*RUN, "--out", f"killed{number}"], project)
        assert status == 0, said
        assert products(project / f"killed{number}") == products(project / "clean")


def test_a_second_run_in_the_folder_is_told_so(project):
    with running_until(project, "out", "results/_logs/fetch/shop.log") as first:
        os.killpg(first.pid, signal.SIGSTOP)
        status, said = run([*RUN, "--out", "out"], project)
        os.killpg(first.pid, signal.SIGCONT)
        assert status == 1
        assert "Another run is using" in said
        assert first.wait() == 0
    assert load_result(project / "out/results/ads/result.json")["results"]["verdict"]["detected"]


def test_one_failing_analysis_leaves_the_others_whole(project):
    more = "  typo: {dataset: shop, cause: rian, effect: sales}\n  lost: {dataset: gone, cause: a, effect: b}\n"
    (project / "my.yaml").write_text(CONFIG.replace("analyses:", "  gone: {path: gone.csv}\nanalyses:") + more)
    for _ in range(2):  # the second run must not pass for having nothing to do
        status, said = run(RUN, project)
        assert status == 2
        assert "Could not run typo: shop.csv: There is no column 'rian'. Did you mean 'rain'?" in said
        assert "Could not run lost: gone.csv: There is no such file" in said
        assert "Traceback" not in said
    page = (project / "results/report.html").read_text(encoding="utf-8")
    assert "helps to predict sales" in page
    assert "Not run: typo" in page
    with pytest.raises(InputError, match="holds no result"):
        load_result(project / "results/typo/result.json")


@pytest.mark.parametrize("code", [errno.ENOSPC, errno.EROFS])
def test_a_full_or_read_only_folder(project, monkeypatch, capsys, code):
    def refuse(_):
        raise OSError(code, os.strerror(code))

    inputs = {path: path.read_bytes() for path in project.iterdir()}
    monkeypatch.setattr(os, "fsync", refuse)  # permissions do not bind root, which CI often is
    with pytest.raises(SystemExit, match="1"):
        main(["run", str(project / "my.yaml"), "--out", str(project)])
    assert capsys.readouterr().err.startswith(f"forecause: Cannot write {project / 'results'}: {os.strerror(code)}.")
    with pytest.raises(OSError, match=r"shop\.csv"):
        write_whole(project / "shop.csv", "other")
    assert {path: path.read_bytes() for path in project.rglob("*") if path.is_file()} == inputs


def test_a_job_that_cannot_write_says_so(project):
    (project / "figures").mkdir()
    limited = ["bash", "-c", 'ulimit -f 110; exec "$@"', "bash", *RUN]  # in kB: room for all but the larger files
    status, said = run(limited, project)
    assert status == 1
    assert "forecause: Cannot write" in said
    assert not list(project.rglob("*.part"))
    assert run(RUN, project)[0] == 0
