"""Start the workflow from the command line, in this process, so that to kill it is to free the folder."""

import io
import json
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from contextlib import nullcontext, redirect_stderr
from pathlib import Path

from forecause.files import WORKFLOW, flag
from forecause.numerics.threads import thread_count
from forecause.pipeline.guard import anchor_mirror, check_writable, write_error
from forecause.pipeline.watch import Watch
from forecause.pipeline.worker import lasting_objects
from forecause.pipeline.workers import WORKERS


def run_workflow(config: Path | None, folder: Path, options: Sequence[str], figure_formats: Sequence[str] = ()) -> int:
    """`options` are Snakemake's. Returns the exit status."""
    if thread_count() > 1 and not flag("NO_WORKERS"):
        WORKERS.grow_to(1)  # it gets ready on another core while this process does its own imports
    with lasting_objects():
        import snakemake.cli  # noqa: F401

        from forecause.pipeline.plan import FINDINGS, REPORT, BuildPlan

    changes = {"figure_formats": list(figure_formats)} if figure_formats else {}
    plan = BuildPlan.of([config] if config else [], changes)  # so that a slip is found before any folder is made
    anchor_mirror()
    parser, arguments = _parsed(folder, options)
    folder = Path(arguments.directory).absolute()
    plan.check_inputs(folder)
    # Not --configfile, which Snakemake would open itself, and only as UTF-8.
    keys = changes | ({"configfile": str(config.absolute())} if config else {})
    given = [f"{key}={json.dumps(value, ensure_ascii=False)}" for key, value in keys.items()]
    arguments.config = [*(arguments.config or ()), *given]
    if arguments.executor in (None, "local") and not any(option.startswith("--max-jobs") for option in options):
        # This limit is for clusters. With it, Snakemake wakes each second for each job so far, and ends a second late.
        arguments.max_jobs_per_timespan = None
    if arguments.dryrun or arguments.executor == "dryrun":
        return _status(parser, arguments)

    if write_error(folder / ".snakemake"):  # where Snakemake keeps its own log, whatever it is asked to do
        check_writable(folder)
    watch = Watch(f"Running {config.name}" if config else "Running the papers' config")
    with nullcontext() if arguments.verbose else watch:
        status = _status(parser, arguments)
    if status > 128:  # a signal, which has had its word
        return status
    if status and watch.has_run:
        check_writable(folder)  # if the disk filled up on the way, that is the last word
    is_done = watch.has_run and not (status and watch.has_errors)  # bad input sets the status, but is no error
    is_cut_short = arguments.until or arguments.omit_from or arguments.touch
    if is_done and set(arguments.targets) <= {"all"} and not is_cut_short and (folder / FINDINGS).exists():
        print((folder / FINDINGS).read_text(encoding="utf-8"), end="")
        print(f"The report is {(folder / REPORT).resolve()}")
    elif is_done:
        papers = {paper: is_variant for paper, is_variant in plan.variants.items() if paper in arguments.targets}
        if papers and not is_cut_short:
            print(_findings(papers, plan.members(*papers), folder), end="")
        print(f"Done. The files are under {folder.resolve()}")
    sys.stdout.flush()  # or in a log the findings would come last
    for line in watch.last_words:
        print(line, file=sys.stderr)
    return status


def _findings(papers: dict[str, bool], names: list[str], folder: Path) -> str:
    """For a run of some papers alone, which makes no report."""
    from forecause.analysis.documents import read_document
    from forecause.papers.presentation import whole_summary

    paths = {name: folder / "results" / name / "result.json" for name in names}
    if not all(path.exists() for path in paths.values()):  # a --config among the options may have changed the plan
        return ""
    return whole_summary({name: read_document(path) for name, path in paths.items()}, papers)


def _parsed(folder: Path, options: Sequence[str]) -> tuple[ArgumentParser, Namespace]:
    from snakemake.cli import parse_args

    arguments = ["--snakefile", str(WORKFLOW / "Snakefile"), "--directory", str(folder.absolute())]
    arguments += ["--workflow-profile", str(WORKFLOW / "profiles" / "default"), "--cores", str(thread_count())]
    sys.argv = ["snakemake", *arguments, *options]
    try:
        with redirect_stderr(io.StringIO()) as said:  # it names each profile that it uses
            return parse_args(sys.argv[1:])
    except SystemExit:
        sys.stderr.write(said.getvalue())
        raise
    except Exception as error:
        sys.exit(f"forecause: {error}")


def _status(parser: ArgumentParser, arguments: Namespace) -> int:
    from snakemake.cli import args_to_api
    from snakemake.exceptions import print_exception

    try:
        return int(not args_to_api(arguments, parser))
    except SystemExit as ending:
        return ending.code if isinstance(ending.code, int) else int(bool(ending.code))
    except Exception as error:
        print_exception(error)
        return 1
