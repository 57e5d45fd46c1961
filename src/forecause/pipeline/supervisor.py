"""All that Forecause adds to Snakemake's way of running a workflow, from its start to its last word."""

import sys
from collections.abc import Iterator
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from snakemake.logging import logger

from forecause.analysis.documents import problem_in
from forecause.errors import InputError
from forecause.pipeline import guard
from forecause.pipeline.plan import REPORT, RESULT, BuildPlan
from forecause.pipeline.signals import Signals
from forecause.pipeline.watch import LAST_WORD
from forecause.pipeline.workers import WORKERS, in_workers

STATUS = {"missing": 0, "fault": 1, "input": 2}


def supervise(workflow: Any, namespace: dict[str, Any], plan: BuildPlan) -> "Supervisor":
    """Hook into Snakemake at two places that are not public. Where one has changed, the run does without it.

    In the Snakefile's `namespace`, `script` becomes a function that hands the rules' scripts to workers that stay.
    `workflow.execute` is wrapped, because only that tells a real run from a listing before the jobs are planned:
    Snakemake reads the Snakefile for --summary too, and `onstart` comes after the planning.
    """
    supervisor = Supervisor(workflow, plan)
    if not workflow.is_main_process:
        return supervisor
    if stand_in := in_workers(workflow.current_basedir):
        namespace["script"], supervisor.has_workers = stand_in, True
    if execute := getattr(workflow, "execute", None):

        def supervised(*arguments: Any, **keywords: Any) -> Any:
            with supervisor.signals or nullcontext():
                supervisor.before_planning(keywords.get("executor_plugin"))
                return execute(*arguments, **keywords)

        workflow.execute = supervised
    else:
        supervisor.before_planning()
    return supervisor


class Supervisor:
    def __init__(self, workflow: Any, plan: BuildPlan) -> None:
        self._workflow, self._plan = workflow, plan
        self._results = [RESULT.format(name=name) for name in plan.names]
        self.signals = Signals() if workflow.modifier.is_main_snakefile() else None  # a module leaves them alone
        self.has_workers = False

    def before_planning(self, executor: Any = None) -> None:
        """A real run takes the folder, and removes what only records a failure, so that it is tried again."""
        try:
            self._plan.check_inputs(Path.cwd())
        except InputError as error:
            guard.stop(error, 2)
        if settings := self._workflow.dag_settings:
            # Snakemake drops a planned job whose input turns out to have its old checksum. If that job is a checkpoint,
            # what waits for it is then never planned, and the run succeeds with old figures and an old report.
            settings.max_checksum_file_size = 0
        kind = getattr(executor, "common_settings", None)
        if self._workflow.output_settings.dryrun or getattr(kind, "dryrun_exec", False):
            if failed := [path.parent.name for path in guard.failures(self._results)]:
                logger.info(f"A real run also tries again what failed: {', '.join(failed)}.")
            return
        guard.take_folder(Path.cwd())
        if not getattr(kind, "touch_exec", False):  # --touch would put nothing in their place
            for path in guard.failures([*map(str, Path("results/_work").glob("**/*.json")), *self._results]):
                path.unlink()

    def on_start(self) -> None:
        if self.signals:
            self.signals.listen()
        if self.has_workers and self._workflow.local_exec:
            WORKERS.grow_to(min(self._workflow.cores, 2))  # the second is then ready by the time of the figures

    def on_success(self) -> None:
        """Say what was not built and why. Bad input and faults end the run with their status; missing data does not."""
        asked = {str(path) for job in self._workflow.dag.jobs for path in job.output}
        problems = {path.parent.name: problem_in(path) or {} for path in guard.failures(self._results)}
        names_by_problem: dict[tuple[str, str], list[str]] = {}
        for name, problem in problems.items():
            names_by_problem.setdefault((problem["kind"], problem["message"]), []).append(name)
        for (kind, message), names in names_by_problem.items():
            what = "Data is missing for" if kind == "missing" else "Could not run"
            print(f"forecause: {what} {', '.join(names)}: {message}", file=sys.stderr)
        if REPORT in asked:
            logger.info(f"forecause: The report is {Path(REPORT).resolve()}")
        for line in self._shortfall(problems, asked) if problems else ():
            logger.warning(f"forecause: {line}", extra={LAST_WORD: True})
        if status := max((STATUS[problem["kind"]] for problem in problems.values()), default=0):
            sys.exit(status)

    def _shortfall(self, problems: dict[str, dict[str, str]], asked: set[str]) -> Iterator[str]:
        tried = [name for name in self._plan.names if RESULT.format(name=name) in asked]
        total = len({*tried, *problems} - self._plan.config.studies.keys())
        noun = "analyses" if total > 1 else "analysis"
        yield f"Not rebuilt: {len(problems)} of {total} {noun} ({', '.join(problems)})."
        by_folder: dict[Path, list[str]] = {}
        for path in self._plan.left_over(problems):
            by_folder.setdefault(path.parent, []).append(path.name)
        if by_folder:
            lines = (f"\n  {folder.as_posix()}/: {', '.join(names)}" for folder, names in by_folder.items())
            yield f"These files are old, as this run could not make them:{''.join(lines)}"
        if any(problem["kind"] == "missing" for problem in problems.values()):
            yield "Missing data does not fail a run. To make it do so, set FORECAUSE_STRICT=1."
