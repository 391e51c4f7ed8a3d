# `ems find`: whole, in shards, or as a trial that may be stopped at a limit.


rule compile:
    output:
        marker=touch("<results>/compiled/{engine,[a-z0-9]+}"),
    log:
        "<results>/logs/compile/{engine}.log",
    benchmark:
        "<results>/benchmarks/compile/{engine}.tsv"
    priority: 2
    conda:
        "../envs/ems.yaml"
    threads: 1
    resources:
        **asking(compiling_need),
    params:
        step=STEP,
    shell:
        "{params.step} compile --name {wildcards.engine} 2> {log:q}"


rule search:
    input:
        kernels=compiled_for_run,
        sequences=sequences_of,
        genome=genome_of,
        stale=stale_run(run_of),
    output:
        motifs="<results>/{source}/{name}/{case}/{run}.motifs.txt",
        record="<results>/{source}/{name}/{case}/{run}.motifs.json",
    log:
        "<results>/{source}/{name}/{case}/logs/{run}.log",
    benchmark:
        "<results>/{source}/{name}/{case}/benchmarks/{run}.tsv"
    conda:
        "../envs/ems.yaml"
    threads: reserved(search_threads)
    resources:
        **asking(search_need, search_threads),
    params:
        measure=MEASURE,
        options=search_flags,
        engine=lambda w: run_of(w).engine,
    shell:
        "{params.measure} timed --record {output.record:q} -- find {input.sequences:q} "
        "{params.options:q} --engine {params.engine} --threads {resources.cpu_slots} "
        "-o {output.motifs:q} 2> {log:q}"


rule shard:
    input:
        kernels=compiled_for_run,
        sequences=sequences_of,
        genome=genome_of,
    output:
        motifs=temp("<results>/{source}/{name}/{case}/shards/{run}/{part}-of-{parts}.txt"),
        label=temp("<results>/{source}/{name}/{case}/shards/{run}/.{part}-of-{parts}.txt.shard"),
        record="<results>/{source}/{name}/{case}/shards/{run}/{part}-of-{parts}.json",
    log:
        "<results>/{source}/{name}/{case}/logs/{run}/{part}-of-{parts}.log",
    benchmark:
        "<results>/{source}/{name}/{case}/benchmarks/{run}/{part}-of-{parts}.tsv"
    conda:
        "../envs/ems.yaml"
    threads: reserved(search_threads)
    resources:
        **asking(search_need, search_threads),
    params:
        measure=MEASURE,
        options=search_flags,
        engine=lambda w: run_of(w).engine,
    shell:
        "{params.measure} timed --record {output.record:q} -- find {input.sequences:q} "
        "{params.options:q} --engine {params.engine} --shard {wildcards.part}/{wildcards.parts} "
        "--threads {resources.cpu_slots} -o {output.motifs:q} 2> {log:q}"


rule merge:
    input:
        shards=lambda w: search_of(w).shard_parts(run_of(w), ".txt"),
        labels=lambda w: [str(label_path(p)) for p in search_of(w).shard_parts(run_of(w), ".txt")],
        stale=stale_run(run_of),
    output:
        motifs="<results>/{source}/{name}/{case}/{run}.merged.txt",
        record="<results>/{source}/{name}/{case}/{run}.merged.json",
    log:
        "<results>/{source}/{name}/{case}/logs/{run}.merge.log",
    benchmark:
        "<results>/{source}/{name}/{case}/benchmarks/{run}.merge.tsv"
    conda:
        "../envs/ems.yaml"
    threads: reserved(1)
    resources:
        **asking(files_need(needs.merging), one),
    params:
        measure=MEASURE,
    shell:
        "printf '%s\\n' {input.shards:q} | {params.measure} timed --record {output.record:q} -- "
        "merge --files-from - -o {output.motifs:q} 2> {log:q}"


rule trial:
    input:
        kernels=compiled_for_run,
        sequences=lambda w: search_of(w).plain_sequences,
        fuzzed=fuzzed_first,
        stale=stale_run(run_of),
    output:
        folder=directory("<results>/{source}/{name}/{case}/trials/{run}"),
    log:
        "<results>/{source}/{name}/{case}/logs/{run}.trial.log",
    benchmark:
        "<results>/{source}/{name}/{case}/benchmarks/{run}.trial.tsv"
    conda:
        "../envs/ems.yaml"
    threads: reserved(search_threads)
    resources:
        **asking(trial_need, search_threads),
    params:
        measure=MEASURE,
        options=lambda w: search_of(w).flags_of(run_of(w)),
        engine=lambda w: run_of(w).engine.removeprefix(PEER),
        peer=unwatched(peer_flags),
        limits=unwatched(lambda w: flags(LIMITS)),
    shell:
        "{params.measure} trial --sequences {input.sequences:q} --engine {params.engine} "
        "{params.peer:q} {params.limits:q} --threads {resources.cpu_slots} "
        "--folder {output.folder:q} -- {params.options:q} &> {log:q}"


rule fuzz:
    input:
        kernels=compiled("auto"),
        stale=redoing(stale_fuzz),
    output:
        record="<results>/fuzz/{name}.json",
    log:
        "<results>/fuzz/logs/{name}.log",
    benchmark:
        "<results>/fuzz/benchmarks/{name}.tsv"
    conda:
        "../envs/ems.yaml"
    threads: 1
    resources:
        **asking(compiling_need),
    params:
        measure=MEASURE,
        solver=lambda w: SWEEP.solvers[w.name].fuzzing_flags,
        seed=config["seed"],
        limit=unwatched(lambda w: flags({"time_limit_s": LIMITS["time_limit_s"]})),
    shell:
        "{params.measure} fuzz {params.solver:q} --seed {params.seed} {params.limit:q} "
        "--record {output.record:q} 2> {log:q}"
