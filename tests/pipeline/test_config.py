from pathlib import Path

import pytest

from ems import EmsError
from ems.io.settings import read_yaml
from ems.pipeline.config import load_config
from ems.pipeline.contents import Contents
from ems.pipeline.plan import Sweep

ROOT = Path(__file__).parents[2]
SCHEMA = ROOT / "workflow/schemas/config.schema.yaml"
CLEAN = "# Résumé of the sweep\nreplicates: 2\ninstances:\n  - {l: [3, 8], d: [1, 3]}\n"


def sweep_of(path, **overrides):
    return Sweep(load_config(path, overrides, SCHEMA))


@pytest.mark.parametrize("preset", sorted((ROOT / "config").glob("*.yaml")), ids=lambda p: p.stem)
def test_every_preset_is_valid_and_asks_for_work(preset, cli):
    cli("example", "demo")
    cli("workflow", "--init")
    sweep = sweep_of(ROOT / "config/config.yaml", **read_yaml(preset))
    assert sweep.searches or sweep.site_trials or sweep.discoveries


@pytest.mark.parametrize(("alphabet", "experiments"), [("dna", 1), ("protein", 0)])
def test_only_nucleotides_get_the_experiment_on_compact_motifs(alphabet, experiments):
    instances = [{"l": 8, "d": 1, "alphabet": alphabet, "engines": ["ems2", "ems2m"]}]
    sweep = sweep_of(ROOT / "config/config.yaml", instances=instances)
    assert len(Contents(sweep).expansions) == experiments


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("cp1252"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(": 2", ":\xa02.0"),
        CLEAN.replace(": 2", ": '2'"),
        CLEAN.replace("replicates", "Replicates") + "Alphabet: DNA\n",
        f"---\n{CLEAN}samples:\n# - path: a.fa\n",
    ],
)
def test_a_grid_however_the_file_was_saved(write, content):
    searches = sweep_of(write("config.yaml", content)).searches.values()
    assert [(s.label, s.replicate) for s in searches] == [
        (label, replicate) for label in ("(3,1)", "(8,1)", "(8,3)") for replicate in (1, 2)
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("replicate: 2", "did you mean replicates"),
        ("instances: [{l: 8}]", r"instances\[1\]: 'd' is a required"),
        ("instances: [{l: 3, d: 3}]", "choose d below l"),
        ("instances: [{l: 8, d: 1, quorum: 30}]", "there are 20 sequences"),
        ("instances: [{l: 8, d: 1, strand: both, engines: [ems2]}]", "engine ems2 takes"),
        ("instances: [{l: 8, d: 1}, {l: 8, d: 1, engines: [sieve]}]", "listed twice"),
        ("instances: [{l: 8, d: 1}]\nreplicates: 1000000000", "limit of 100,000 jobs"),
        ("samples: [{path: 'a{1}.fa'}]", "braces for wildcards"),
        ("samples: [{path: absent.fa}]", "absent.fa is not a file"),
        ("samples: [{path: a/x.fa}, {path: b/x.fa}]", "its own `name`"),
        ("structured_instances: [{template: 'N[2'}]", "character 4"),
        ("seed: 1\nseed: 2", "line 2: .*given twice"),
        ("My sweep\nseed: 1", "line 2: not valid YAML"),
        ("instances:\n\t- {l: 8, d: 1}", "line 2: .*indent with spaces"),
    ],
)
def test_mistakes_are_named(write, content, message):
    with pytest.raises(EmsError, match=message):
        sweep_of(write("config.yaml", content))


def test_the_config_guide_names_every_key():
    def keys(schema):
        for key, rule in schema.get("properties", {}).items():
            yield key
            yield from keys(rule)
            yield from keys(rule.get("items", {}))

    guide = (ROOT / "config/README.md").read_text()
    assert [key for key in keys(read_yaml(SCHEMA)) if f"`{key}`" not in guide] == []


def test_n_and_m_are_swept_and_substitutions_are_searched_with_edits():
    entry = {"l": 8, "d": 1, "m": [50, 600], "kind": "substitutions"}
    searches = sweep_of(None, n=[5, 20], instances=[entry]).planted
    assert [(s.n, s.m) for s in searches] == [(5, 50), (5, 600), (20, 50), (20, 600)]
    assert searches[-1].folder == "results/planted/l8_d1_substitutions/r1"
    assert "--metric=hamming" in searches[0].planting_flags
    assert searches[0].options["metric"] == "edit"


@pytest.mark.parametrize(
    ("config", "packed"),
    [
        ({}, True),
        ({"keep_arrays": True}, False),
        ({"keep_arrays": True, "packed_arrays": True}, True),
    ],
)
def test_arrays_that_are_kept_can_be_mapped_unless_the_config_says_otherwise(config, packed):
    assert sweep_of(None, **config).packs_arrays == packed
