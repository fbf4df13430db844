"""``hardprice replay``"""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from pricing.basics.errors import InputError
from verify import checker
from verify.cli import options as o
from verify.cli.batch import Batch
from verify.cli.terminal import Exit, headline, say_json, spinner
from verify.replaying import replay
from verify.sources import load_document


def command(
    files: Annotated[list[str] | None, Argument(metavar="FILE...", help="Certificates.")] = None,
    instance: Annotated[
        str | None,
        Option(metavar="FILE", help="The instance or spec that the proof must be about."),
    ] = None,
    print_checker: Annotated[
        bool, Option("--checker", help="Print the checker, a script that needs only Python.")
    ] = False,
    seed: o.Seed = 0,
    format: o.InstanceFormat = None,
    as_json: o.AsJson = False,
) -> int:
    """Check certificates that solve or verify wrote.

    The exit status is 0 if the proof holds, 1 if it does not, and 2 if the file cannot be read.
    """
    if print_checker == bool(files):
        raise InputError("give either a certificate or --checker (see --help)")
    if print_checker:
        sys.stdout.flush()
        sys.stdout.buffer.write(Path(checker.__file__).read_bytes())
        return Exit.DONE
    own = None if instance is None else load_document(instance, format, seed).instance
    batch = Batch(as_json=as_json)
    with spinner() as doing:
        for source in files or []:
            with batch.working_on(source):
                doing(source, "replaying")
                outcome = replay(source, own)
                batch.outcomes[outcome.verdict] += 1
                if as_json:
                    say_json({"source": source, **outcome.to_json()})
                else:
                    headline(outcome.verdict, f"{source}: {outcome.detail}")
    batch.summarise()
    return batch.status
