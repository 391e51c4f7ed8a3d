"""Every outside program that a case can race against, beside those that the workflow knows."""

from argparse import Namespace
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from benchmarks import finders
from ems.trials.peers import INPUT, PRINTED, SOLVERS, Peer, sorted_lines, work_parser


def read_work(words: Sequence[str]) -> Namespace:
    """Return the options of an `ems` command that some peer needs."""
    parser = work_parser()
    for flag in ("-k", "--template", "--mismatches", "--motifs"):
        parser.add_argument(flag)
    for flag in ("--genome", "--control", "--known", "--strand"):
        parser.add_argument(flag)
    parser.set_defaults(file=words[1] if words[0] in ("discover", "enrich") else INPUT)
    return parser.parse_known_args(words)[0]


def _smile_command(program: Path, work: Namespace, folder: Path) -> list[str]:
    from ems.models.template import parse_template

    template = parse_template(work.template, work.mismatches or 0)
    shortest, longest, mismatches = map(sum, zip(*template.boxes, strict=True))
    settings = (
        f"FASTA file {INPUT}\nOutput file out\nAlphabet file alphabet\n"
        f"Quorum {work.quorum.rstrip('%')}\nTotal min length {shortest}\n"
        f"Total max length {longest}\nTotal substitutions {mismatches}\n"
        f"Boxes {len(template.boxes)}\n\n"
    )
    for number, (box, gap) in enumerate(zip(template.boxes, [*template.gaps, None], strict=True)):
        settings += f"BOX {number + 1}\nMin length {box.shortest}\nMax length {box.longest}\n"
        settings += f"Substitutions {box.mismatches}\n"
        settings += f"Min spacer length {gap[0]}\nMax spacer length {gap[1]}\n\n" if gap else "\n"
    (folder / "settings").write_text(settings)
    (folder / "alphabet").write_text("Type:Nucleotides\nA\nC\nG\nT\n")
    # SMILE's launcher looks for its programs in a sibling of the current folder.
    if not (programs := folder.parent / "P_BLOCS").is_symlink():
        programs.symlink_to(program.parent.parent / "P_BLOCS")
    return ["perl", str(program), "settings"]


def _smile_answer(work: Namespace, folder: Path) -> str:
    from ems.models.template import parse_template

    words = (folder / "out").read_text().split()
    boxes = [word.split("_") for word in words if "_" in word and word[0] in "ACGT"]
    return sorted_lines(list(map(parse_template(work.template).spell, boxes)))


def _alfred_command(program: Path, work: Namespace, folder: Path) -> list[str]:
    (folder / "taxa").mkdir()
    for number, record in enumerate((folder / INPUT).read_text().split(">")[1:]):
        (folder / f"taxa/t{number:04}.fa").write_text(f">{record}")
    return [str(program), "-i", "taxa/", "-k", work.k, "-o", "out"]


def _andi_command(program: Path, work: Namespace, folder: Path) -> list[str]:
    """Return the command line of andi, which takes each FASTA file as a genome.

    It estimates a different distance, so only the times can be compared.
    """
    return [str(program), "-j", "-t", work.threads, *sorted(f.name for f in folder.glob("*.fa"))]


def _python_command(name: str, python: Path, work: Namespace, folder: Path) -> list[str]:
    script = str(Path(__file__).with_name("python_peers.py"))
    return [str(python), "-P", script, name, INPUT, work.motifs, str(work.d), work.threads]


def _printed(work: Namespace, folder: Path) -> str:
    return (folder / PRINTED).read_text()


def _finder(
    command: Callable[[Path, Namespace, Path], list[str]], save: Callable[[str, Path], None]
) -> Peer:
    def answer(work: Namespace, folder: Path) -> str:
        save(_printed(work, folder), folder)
        return ""

    return Peer(command, answer)


PEERS = {
    **SOLVERS,
    **{
        name: Peer(partial(_python_command, name), _printed)
        for name in ("sassy", "moods", "memelite")
    },
    "streme": _finder(finders.streme_command, finders.streme_answer),
    "meme": _finder(finders.meme_command, finders.meme_answer),
    "homer": _finder(finders.homer_command, finders.homer_answer),
    "sea": _finder(finders.sea_command, finders.sea_answer),
    "glam2": _finder(finders.glam2_command, finders.glam2_answer),
    "andi": Peer(_andi_command, _printed),
    "smile": Peer(_smile_command, _smile_answer),
    "alfred": Peer(_alfred_command, lambda work, folder: (folder / "out").read_text()),
}
