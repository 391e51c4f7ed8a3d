# What each job asks for: threads, memory and time. ems/pipeline/needs.py has the figures.

from ems.pipeline import forecasts, needs

# Only the process that submits jobs to a cluster needs forecasts of their time.
SUBMITTING = not LOCAL and not workflow.remote_exec

# On a cluster, an instance's friendhood jobs are one group. This many of them run side by side.
if SUBMITTING and "friendhood_slots" not in workflow.global_resources:
    workflow.register_resource("friendhood_slots", CORES)


resource_scopes:
    friendhood_slots="local",


def asking(need, slots=None):
    """A rule's resources. `need` takes the wildcards, the inputs and the threads to be used.

    A timed job that must run alone is granted all threads, and uses only `slots(wildcards)` of them.
    """

    def used(wildcards, threads):
        return min(threads, slots(wildcards)) if slots and EXCLUSIVE else threads

    def mem_mb(wildcards, input, threads, attempt):
        return need(wildcards, input, used(wildcards, threads)).mem_mb(attempt)

    def runtime(wildcards, input, threads, attempt):
        return need(wildcards, input, used(wildcards, threads)).minutes(attempt)

    return {"mem_mb": mem_mb, "runtime": runtime, "cpu_slots": used}


def reserved(threads):
    """The threads to ask Snakemake for. A timed job that must run alone takes them all."""
    # `--report` and the like need no --cores, and `workflow.cores` would fail without.
    return (workflow.resource_settings.cores or 1) if EXCLUSIVE else threads


def one(wildcards):
    return 1


def search_threads(wildcards):
    solver = SWEEP.solver_of(run := run_of(wildcards))
    parallel = solver.is_parallel if solver else run.engine in PARALLEL_ENGINES
    return (run.threads or CORES) if parallel else 1


def search_need(w, input, threads):
    need = needs.searching(search_of(w), run_of(w).engine, threads)
    return forecasts.for_search(need, search_of(w), run_of(w), threads) if SUBMITTING else need


def trial_need(w, input, threads):
    return needs.limited(search_need(w, input, threads), **LIMITS, at_least=not LOCAL)


def friendhood_need(w, input, threads):
    return needs.searching(search_of(w), "friendhood", 1)._replace(start_minutes=0.5)


def task_need(task_of, size):
    def need(w, input, threads):
        sized = size(task_of(w), threads)
        return forecasts.for_task(sized, task_of(w), threads) if SUBMITTING else sized

    return need


def planting_need(task_of):
    return lambda w, input, threads: needs.planting(*(task_of(w).planted[key] for key in "nm"))


def files_need(size):
    return lambda w, input, threads: size(list(input))


def compiling_need(w, input, threads):
    return needs.COMPILING
