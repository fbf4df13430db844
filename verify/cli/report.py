"""``hardprice report``"""

from typing import Annotated

from typer import Argument, Option

from verify.cli.batch import summary
from verify.cli.terminal import printable, say, spinner
from verify.report.page import write_report


def command(
    results: Annotated[list[str], Argument(metavar="RESULTS...", help="Files that sweep or compare wrote.")],
    output: Annotated[str, Option("--output", "-o", metavar="FILE", help="The page, which works offline.")],
    plots: Annotated[str | None, Option(metavar="FOLDER", help="Also save each plot here.")] = None,
    plot_format: Annotated[str, Option(metavar="NAME", help="svg, pdf or png.")] = "svg",
    csv: Annotated[str | None, Option(metavar="FILE", help="Also write the table of cases here.")] = None,
) -> int:
    """Write the results of sweeps and races as one HTML page."""
    with spinner() as doing:
        doing("drawing")
        verdicts = write_report(results, output, plots=plots, plot_format=plot_format, csv=csv)
    say(f"wrote {printable(', '.join(filter(None, [output, plots, csv])))}: {summary(verdicts)}")
    return 0
