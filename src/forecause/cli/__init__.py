"""The command line. It imports little until a command runs, so that --help answers at once."""

import atexit
import gc
import sys
from typing import Annotated

import typer
from typer import Option

from forecause import __version__
from forecause.cli import examples, forecast, init, run, scan, test
from forecause.cli.help import MANUAL, GroupedCommand
from forecause.cli.terminal import tolerate_any_text
from forecause.errors import OUT_OF_MEMORY, InputError
from forecause.files import write_failure

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
for _command in (test.test, forecast.forecast, scan.scan, examples.examples, init.init, run.run):
    app.command(cls=GroupedCommand, epilog=MANUAL, options_metavar="[OPTIONS]")(_command)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"forecause {__version__}")
        raise typer.Exit


@app.callback(epilog=MANUAL)
def _forecause(
    version: Annotated[bool, Option("--version", callback=_print_version, help="Show the version.")] = False,
) -> None:
    """Does the past of X help to predict Y, in ways that a linear test misses?

    \b
    Examples:
      forecause examples
      forecause test examples/macro.csv --cause consumption --effect investment --transform log
      forecause forecast examples/macro.csv --cause consumption --effect investment --horizon 4
      forecause scan examples/macro.csv --transform log --report scan.html
      forecause run examples/macro.yaml --out macro
    """


def main(arguments: list[str] | None = None) -> None:
    tolerate_any_text()
    atexit.register(gc.freeze)  # or Python spends a fifth of a second on garbage that the exit frees anyway
    arguments = sys.argv[1:] if arguments is None else arguments
    # Split by hand, or the first of Snakemake's options would be taken for CONFIG.
    end = arguments.index("--") if arguments[:1] == ["run"] and "--" in arguments else len(arguments)
    try:
        app(arguments[:end], prog_name="forecause", obj=arguments[end + 1 :])
    except InputError as error:
        print(f"forecause: {error}", file=sys.stderr)
        sys.exit(2)
    except MemoryError:
        print(f"forecause: {OUT_OF_MEMORY}", file=sys.stderr)
        sys.exit(1)
    except OSError as error:
        print(f"forecause: {write_failure(error)}", file=sys.stderr)
        sys.exit(1)
