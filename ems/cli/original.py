"""The command line of the original EMS2 program: `ems -s 2p -l 16 -d 3 -t 8 FILE`."""

from argparse import ArgumentParser, Namespace

from ems.cli import find
from ems.cli import options as shared
from ems.cli.terminal import say
from ems.io.ems2 import VERSIONS, output_name


def is_meant(arguments: list[str]) -> bool:
    return any(argument.startswith("-s") for argument in arguments)


def parse(arguments: list[str]) -> Namespace:
    parser = ArgumentParser(prog="ems", description=__doc__, allow_abbrev=False)
    parser.add_argument("-s", choices=VERSIONS, required=True, help="the paper's algorithm")
    shared.add(parser, "-l", "-d", "--threads", "file")
    original = parser.parse_args(arguments)

    translator = ArgumentParser()
    find.add_arguments(translator)
    output = output_name(original.file, original.s, original.l, original.d)
    words = [f"-l={original.l}", f"-d={original.d}", f"--engine=ems{original.s}", f"-o={output}"]
    options = translator.parse_args([*words, "--", original.file])
    options.threads, options.execute = original.threads, execute
    return options


def execute(options: Namespace) -> None:
    find.execute(options)
    say(f"wrote {options.output}")
