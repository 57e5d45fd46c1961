import contextlib
import errno
import os
import signal
import subprocess
import time
from functools import partial
from types import SimpleNamespace

import pytest
from running import FORECAUSE, SNAKEMAKE, environment, forecause, products, run

from forecause import InputError, load_result
from forecause.files import WORKFLOW, write_whole
from forecause.pipeline.workers import Workers

CONFIG = """\
datasets:
  shop: {path: shop.csv}
analyses:
  ads: {dataset: shop, cause: ads, effect: sales, tests: [verdict]}
"""
RUN = ["run", "my.yaml"]


@pytest.fixture
def project(tmp_path, shop):
    shop.to_csv(tmp_path / "shop.csv")
    (tmp_path / "my.yaml").write_text(CONFIG)
    return tmp_path


@contextlib.contextmanager
def running_until(project, out, mark, command=(*FORECAUSE, "my.yaml", "--out")):
    """A run that has got as far as making the file `mark`. It and its jobs are killed at the end."""
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "encoding": "utf-8"}
    hear_ctrl_c = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # a shell's background job ignores it
    process = subprocess.Popen(
        [*command, out], cwd=project, env=environment(), start_new_session=True, preexec_fn=hear_ctrl_c, **streams
    )
    try:
        while not (project / out / mark).exists():
            assert process.poll() is None
            time.sleep(0.005)
        yield process
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def everything_in(folder):
    """But for the folder where Snakemake keeps its notes."""
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*") if ".snakemake" not in path.parts}


def test_a_dry_run_in_a_fresh_folder_touches_nothing(tmp_path):
    for status, said in (
        run([*SNAKEMAKE, "-n", "-s", WORKFLOW / "Snakefile"], tmp_path),
        forecause(["run", "--", "-n"], tmp_path),
    ):
        assert status == 0, said
        assert "results/dou-model-10/result.json" in said
    assert not everything_in(tmp_path)
    assert not list(tmp_path.rglob("*.lock"))


def test_a_job_whose_process_dies_fails_alone(tmp_path):
    workers, job = Workers(), SimpleNamespace(threads=3, output=tmp_path / "threads")
    (tmp_path / "dies.py").write_text("import os; os._exit(9)")
    (tmp_path / "works.py").write_text("import os; print(0); snakemake.output.write_text(os.getenv('OMP_NUM_THREADS'))")
    assert "ended with status 9" in workers.run(tmp_path / "dies.py", job)
    assert workers.run(tmp_path / "works.py", job) is None
    assert job.output.read_text() == "3"
    (tmp_path / "interrupted.py").write_text("raise KeyboardInterrupt")
    with pytest.raises(KeyboardInterrupt):
        workers.run(tmp_path / "interrupted.py", job)


def test_a_killed_run_is_finished_by_the_same_command(project):
    assert forecause([*RUN, "--out", "clean"], project)[0] == 0
    marks = ["results/_logs/prepare/ads.log", "results/ads/result.json", "results/_logs/render/ads-verdict.png.log"]
    for number, mark in enumerate(marks):
        with running_until(project, f"killed{number}", mark):
            pass
        status, said = forecause([*RUN, "--out", f"killed{number}"], project)
        assert status == 0, said
        assert products(project / f"killed{number}") == products(project / "clean")


ENDLESS = "studies: {long: {design: stationarity-rates, runs: 999999, runs_per_job: 999999, length: 400, deltas: [0]}}"
PLAIN = (*SNAKEMAKE, "-s", WORKFLOW / "Snakefile", "--config", "configfile=../my.yaml", "--directory")


@pytest.mark.parametrize(
    ("send", "number", "word", "way_in"),
    [
        (os.killpg, signal.SIGINT, "Ctrl-C", {}),
        (os.killpg, signal.SIGINT, "Ctrl-C", {"command": PLAIN}),
        (os.kill, signal.SIGTERM, "SIGTERM", {}),
        (os.kill, signal.SIGKILL, None, {}),
    ],
)
def test_a_signal_ends_the_run_and_its_jobs(tmp_path, send, number, word, way_in):
    (tmp_path / "my.yaml").write_text(ENDLESS)
    with running_until(tmp_path, "out", "results/_logs/simulate/long-0-of-1.log", **way_in) as process:
        send(process.pid, number)
        said, _ = process.communicate(timeout=60)  # a worker holds the pipe open for as long as it lives
    assert process.returncode == (128 + number if word else -number)
    assert "Error" not in said
    assert not word or f"forecause: Stopped by {word}. What was finished is kept." in said


def test_a_second_run_in_the_folder_is_told_so(project):
    with running_until(project, "out", "results/_logs/fetch/shop.log") as first:
        os.killpg(first.pid, signal.SIGSTOP)
        status, said = forecause([*RUN, "--out", "out"], project)
        onlookers = [forecause([*RUN, "--out", "out", "--", option], project)[0] for option in ("-n", "--list-rules")]
        os.killpg(first.pid, signal.SIGCONT)
        assert onlookers == [0, 0]
        assert status == 1
        assert "Another run is using" in said
        assert first.wait() == 0
    assert load_result(project / "out/results/ads/result.json")["results"]["verdict"]["detected"]


def test_one_failing_analysis_leaves_the_others_whole(project):
    more = "  typo: {dataset: shop, cause: rian, effect: sales}\n  lost: {dataset: gone, cause: a, effect: b}\n"
    (project / "my.yaml").write_text(CONFIG.replace("analyses:", "  gone: {path: gone.csv}\nanalyses:") + more)
    for _ in range(2):  # the second run must not pass for having nothing to do
        status, said = forecause(RUN, project)
        assert status == 2
        assert "Could not run typo: shop.csv: There is no column 'rian'. Did you mean 'rain'?" in said
        assert "Could not run lost: gone.csv: There is no such file" in said
        assert "Traceback" not in said
        assert "help to predict sales?  Yes" in said
    before = everything_in(project)
    for option in ("--list-rules", "--summary", "--dag", "--list-untracked", "--unlock", "--executor=dryrun"):
        assert forecause([*RUN, "--", option], project)[0] == 0
    status, said = forecause([*RUN, "--", "-n"], project)
    assert (status, everything_in(project)) == (0, before)
    assert "tries again what failed: typo, lost" in said
    page = (project / "results/report.html").read_text(encoding="utf-8")
    assert "help to predict sales? <b>Yes" in page
    assert "Not run: typo" in page
    with pytest.raises(InputError, match="holds no result"):
        load_result(project / "results/typo/result.json")


@pytest.mark.parametrize(("code", "advice"), [(errno.ENOSPC, "Free"), (errno.EROFS, "Get"), (errno.EACCES, "Get")])
def test_a_full_or_read_only_folder(project, monkeypatch, code, advice):
    def refuse(_):
        raise OSError(code, os.strerror(code))

    inputs = {path: path.read_bytes() for path in project.iterdir()}
    monkeypatch.setattr(os, "fsync", refuse)  # permissions do not bind root, which CI often is
    status, said = forecause(RUN, project)
    assert status == 1
    assert said.startswith(f"forecause: Cannot write {project / 'results'}: {os.strerror(code)}. {advice}")
    with pytest.raises(OSError, match=r"shop\.csv"):
        write_whole(project / "shop.csv", "other")
    assert {path: path.read_bytes() for path in project.rglob("*") if path.is_file()} == inputs


def test_a_job_that_cannot_write_says_so(project):
    (project / "figures").mkdir()
    limited = ["bash", "-c", 'ulimit -f 110; exec "$@"', "bash", *FORECAUSE, "my.yaml"]  # kB: all but large files
    status, said = run(limited, project)
    assert status == 1
    assert "forecause: Cannot write" in said
    assert not list(project.rglob("*.part"))
    assert forecause(RUN, project)[0] == 0
