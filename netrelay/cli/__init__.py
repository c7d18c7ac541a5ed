"""The netrelay command. Each subcommand imports what it needs when it runs, so help is instant."""

import os
import signal
import sys
from typing import Any

import click

from netrelay import __version__
from netrelay.cli.compare import compare
from netrelay.cli.information import capacity, exit_chart
from netrelay.cli.place import place
from netrelay.cli.reproduce import reproduce
from netrelay.cli.scenarios import check, list_bundled, new, schema
from netrelay.cli.simulate import simulate
from netrelay.cli.stored import export, merge, plot
from netrelay.cli.theory import analyze, refit
from netrelay.cli.trace import trace
from netrelay.errors import InputError

_MAX_PROBLEMS_SHOWN = 50


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            for problem in error.problems[:_MAX_PROBLEMS_SHOWN]:
                click.echo(problem, err=True)
            if len(error.problems) > 1:
                click.echo(f"{len(error.problems)} problems; nothing was run.", err=True)
            ctx.exit(2)
        except KeyboardInterrupt:
            click.echo("Interrupted.", err=True)
            ctx.exit(130)


@click.group(
    cls=_Commands,
    commands=[
        simulate,
        analyze,
        trace,
        place,
        plot,
        compare,
        merge,
        export,
        refit,
        exit_chart,
        capacity,
        reproduce,
        check,
        new,
        list_bundled,
        schema,
    ],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(__version__, prog_name="netrelay")
def commands() -> None:
    """Simulate cooperative relay networks with non-coherent receivers.

    Start with 'netrelay simulate one-way'. SCENARIO is a YAML file, or a name from
    'netrelay list'.
    """


def main() -> None:
    # The workers fill the cores; threads in the linear algebra library would only contend.
    for variable in "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS":
        os.environ.setdefault(variable, "1")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    if reconfigure := getattr(sys.stdout, "reconfigure", None):
        reconfigure(errors="backslashreplace")
    commands(prog_name="netrelay")
