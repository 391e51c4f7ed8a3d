# Which earlier results are made again. Their records decide, and not only the folder .snakemake.

import json

from ems.pipeline.records import is_fuzzed_otherwise, is_planted_otherwise, is_stale


def redoing(stale_files):
    """An input of no files, which has Snakemake make some files again as it plans the jobs."""

    def force(wildcards):
        if not workflow.remote_exec:
            workflow.dag.forcefiles.update(stale_files(wildcards))
        return []

    return force


def stale_run(run_in):
    def files(w):
        search, run = search_of(w), run_in(w)
        return [*search.records(run), search.result(run)] if is_stale(SWEEP, search, run) else []

    return redoing(files)


def waited_for(file, w):
    """An input that a run waits for, but that is no reason to run it again.

    Snakemake never checks a job behind an `ancient` input that is being made again. So a stale run
    takes it as a plain one.
    """
    return file if is_stale(SWEEP, search_of(w), run_of(w)) else ancient(file)


def compiled_for_run(w):
    engine = run_of(w).engine
    return [] if engine.startswith(OUTSIDE) else waited_for(f"{RESULTS}/compiled/{engine}", w)


def fuzzed_first(w):
    name = run_of(w).engine.removeprefix(SOLVER)
    is_fuzzed = SWEEP.solver_of(run_of(w)) and name in SWEEP.fuzzed
    return waited_for(SWEEP.fuzz_record(name), w) if is_fuzzed else []


def stale_instance(w):
    search = planted_search(w)
    return [search.sequences] if is_planted_otherwise(SWEEP, search) else []


def stale_copy(w):
    """Only the runs that read the user's own file have its digest."""
    search = search_of(w)
    first = SWEEP.searches[search.first_replicate]
    direct = [run for run in [first.untimed, *first.runs.values()] if run and not run.trial]
    return [search.plain_sequences] if any(is_stale(SWEEP, first, run) for run in direct) else []


def stale_fuzz(w):
    return [SWEEP.fuzz_record(w.name)] if is_fuzzed_otherwise(SWEEP, w.name) else []


def stale_settings(w):
    file = Path(RESULTS, "settings.json")
    return (
        [f"{RESULTS}/settings.json"]
        if file.exists() and json.loads(file.read_text()) != config
        else []
    )
