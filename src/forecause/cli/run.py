"""The arguments of `forecause run`."""

from pathlib import Path
from typing import Annotated

import typer
from typer import Argument, Context

from forecause.cli.options import text


def run(
    context: Context,
    config: Annotated[Path | None, Argument(metavar="[CONFIG] [-- SNAKEMAKE OPTIONS]", readable=False)] = None,
    out: Annotated[Path, text("DIR", "Where results/ and figures/ go. By default, here.")] = Path(),
) -> None:
    """Run a config's analyses, or with no config reproduce the three papers.

    \b
    Examples:
      forecause run sales.yaml
      forecause run --out papers
      forecause run -- --cores 1 dou2021
    """
    from forecause.pipeline.run import run_workflow

    raise typer.Exit(run_workflow(config, out, context.obj or []))
