# `ems find`: whole, in shards, or as a trial that may be stopped at a limit.


rule compile:
    output:
        touch(f"{RESULTS}/compiled/{{engine,[a-z0-9]+}}"),
    log:
        f"{RESULTS}/logs/compile/{{engine}}.log",
    benchmark:
        f"{RESULTS}/benchmarks/compile/{{engine}}.tsv"
    priority: 2
    conda:
        "../envs/ems.yaml"
    threads: 1
    resources:
        mem_mb=500,
        cpu_slots=1,
    shell:
        "step compile {wildcards.engine} 2> {log:q}"


rule search:
    input:
        compiled_for_run,
        sequences=sequences_of,
    output:
        motifs="{search}/{run}.motifs.txt",
        record="{search}/{run}.motifs.json",
    log:
        "{search}/logs/{run}.log",
    benchmark:
        "{search}/benchmarks/{run}.tsv"
    conda:
        "../envs/ems.yaml"
    threads: reserved(search_threads)
    resources:
        mem_mb=search_memory,
        cpu_slots=search_threads,
    params:
        options=search_flags,
        engine=lambda w: run_of(w).engine,
    shell:
        "step timed {output.record:q} find {input.sequences:q} {params.options:q} "
        "--engine {params.engine} --threads {resources.cpu_slots} -o {output.motifs:q} 2> {log:q}"


rule shard:
    input:
        compiled_for_run,
        sequences=sequences_of,
    output:
        motifs=temp("{search}/shards/{run}/{part,[0-9]+}-of-{parts,[0-9]+}.txt"),
        record="{search}/shards/{run}/{part,[0-9]+}-of-{parts,[0-9]+}.json",
    log:
        "{search}/logs/{run}/{part}-of-{parts}.log",
    benchmark:
        "{search}/benchmarks/{run}/{part}-of-{parts}.tsv"
    conda:
        "../envs/ems.yaml"
    threads: reserved(search_threads)
    resources:
        mem_mb=search_memory,
        cpu_slots=search_threads,
    params:
        options=search_flags,
        engine=lambda w: run_of(w).engine,
    shell:
        "step timed {output.record:q} find {input.sequences:q} {params.options:q} "
        "--engine {params.engine} --shard {wildcards.part}/{wildcards.parts} "
        "--threads {resources.cpu_slots} -o {output.motifs:q} 2> {log:q}"


rule merge:
    input:
        lambda w: search_of(w).shard_parts(run_of(w), ".txt"),
    output:
        motifs="{search}/{run}.merged.txt",
        record="{search}/{run}.merged.json",
    log:
        "{search}/logs/{run}.merge.log",
    benchmark:
        "{search}/benchmarks/{run}.merge.tsv"
    conda:
        "../envs/ems.yaml"
    threads: reserved(1)
    resources:
        mem_mb=400,
        cpu_slots=1,
    shell:
        "step timed {output.record:q} merge {input:q} -o {output.motifs:q} 2> {log:q}"


rule trial:
    input:
        compiled_for_run,
        sequences=sequences_of,
        earlier=first_replicate_of_trial,
    output:
        directory("{search}/trials/{run}"),
    log:
        "{search}/logs/{run}.trial.log",
    benchmark:
        "{search}/benchmarks/{run}.trial.tsv"
    conda:
        "../envs/ems.yaml"
    threads: reserved(search_threads)
    resources:
        mem_mb=lambda w: int(min(search_memory(w), config["benchmark"]["memory_limit_mb"] or 1e9)),
        cpu_slots=search_threads,
    params:
        settings=trial_settings,
    shell:
        "step trial {params.settings:q} {resources.cpu_slots} {input.sequences:q} {output:q} "
        "{input.earlier:q} &> {log:q}"
