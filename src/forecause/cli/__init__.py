"""The command line. It imports little until a command runs, so that --help answers at once."""

import sys
from typing import Annotated

import typer
from typer import Option

from forecause import __version__
from forecause.cli import init, run, scan, test
from forecause.cli.terminal import tolerate_any_text
from forecause.errors import InputError
from forecause.files import write_failure

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
app.command()(test.test)
app.command()(scan.scan)
app.command()(init.init)
app.command(options_metavar="[OPTIONS]")(run.run)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"forecause {__version__}")
        raise typer.Exit


@app.callback()
def _forecause(
    version: Annotated[bool, Option("--version", callback=_print_version, help="Show the version.")] = False,
) -> None:
    """Does the past of X help to predict Y, in ways that a linear test misses?

    \b
    Examples:
      forecause test sales.csv --cause ads --effect sales
      forecause scan sales.csv --report scan.html
      forecause init sales.csv && forecause run sales.yaml
    """


def main(arguments: list[str] | None = None) -> None:
    tolerate_any_text()
    arguments = sys.argv[1:] if arguments is None else arguments
    # Split by hand, or the first of Snakemake's options would be taken for CONFIG.
    end = arguments.index("--") if arguments[:1] == ["run"] and "--" in arguments else len(arguments)
    try:
        app(arguments[:end], prog_name="forecause", obj=arguments[end + 1 :])
    except InputError as error:
        print(f"forecause: {error}", file=sys.stderr)
        sys.exit(2)
    except OSError as error:
        print(f"forecause: {write_failure(error)}", file=sys.stderr)
        sys.exit(1)
