from pathlib import Path

import pytest


def solved(cli, *options):
    cli("plant", *options, "-n", 6, "-m", 60, "-o", "in.fa", "--truth", "truth.tsv")
    cli("find", "in.fa", *options, "-o", "all")
    return Path("all").read_text().split(), Path("in.fa").read_text().split()[1].removeprefix(
        "motif="
    )


def verify(cli, motifs, *options):
    Path("list").write_text("".join(f"{motif}\n" for motif in motifs))
    return cli("verify", "in.fa", "list", *options)


def test_the_motif_of_the_first_title_must_be_listed(cli):
    options = ("-l", 14, "-d", 2)
    motifs, planted = solved(cli, *options)
    assert f"lacks the planted motif, {planted}" in verify(cli, [], *options).err
    outcome = verify(cli, motifs, *options)
    assert (outcome.status, outcome.out.split()[-2]) == (0, "true")
    assert "Not checked: whether any other motif is missing" in outcome.err
    assert verify(cli, [], "-l", 14, "-d", 0).status == 0


@pytest.mark.parametrize(
    "extra", [(), ("--metric", "hamming", "--quorum", 3), ("--strand", "both")]
)
def test_a_list_that_lacks_many_motifs_fails(cli, extra):
    options = ("-l", 8, "-d", 2, *extra)
    motifs, planted = solved(cli, *options)
    assert verify(cli, motifs, *options).status == 0
    for kept in ([planted], motifs[::2], motifs[: len(motifs) * 9 // 10]):
        listed = sorted({*kept, planted} & set(motifs))
        assert "which is a motif" in verify(cli, listed, *options, "--truth", "truth.tsv").err
    assert verify(cli, motifs[::2], *options, "--partial").status == 0


def test_short_motifs_are_all_tried(cli):
    options = ("-l", 5, "-d", 1)
    motifs, _ = solved(cli, *options)
    assert "no motif is missing\n" in verify(cli, motifs, *options).err
    assert f"lacks {motifs[0]}" in verify(cli, motifs[1:], *options).err


def test_a_shard_need_not_be_complete(cli):
    solved(cli, "-l", 8, "-d", 2)
    cli("find", "in.fa", "-l", 8, "-d", 2, "--shard", "1/4", "-o", "part")
    outcome = cli("verify", "in.fa", "part", "-l", 8, "-d", 2)
    assert (outcome.status, "only a part" in outcome.err) == (0, True)
