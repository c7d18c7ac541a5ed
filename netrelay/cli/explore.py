"""netrelay explore"""

import click

from netrelay.cli.options import plugin_option, workers_option


@click.command()
@click.argument("scenario", default="starter")
@plugin_option
@workers_option
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=0,
    help="Where to listen, on this machine only.  [default: any free port]",
)
@click.option("--no-browser", is_flag=True, help="Print the page's address, and do not open it.")
def explore(scenario: str, workers: int | None, port: int, no_browser: bool) -> None:
    """Open a live page: drag a relay or change a key, and watch the curves follow."""
    from netrelay.explore.serving import serve

    def announce(address: str) -> None:
        click.echo(address)
        click.echo("Keep this address to yourself. Ctrl-C stops the page.", err=True)

    serve(scenario, port, workers, announce, open_browser=not no_browser)
