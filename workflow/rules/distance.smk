# Distances in blocks of pairs, and trees, on the user's files and on evolved sequences.


rule evolve:
    output:
        sequences="{distance}/sequences.fa",
        truth="{distance}/truth.nwk",
    log:
        "{distance}/logs/evolve.log",
    benchmark:
        "{distance}/benchmarks/evolve.tsv"
    conda:
        "../envs/ems.yaml"
    threads: 1
    resources:
        mem_mb=300,
        cpu_slots=1,
    params:
        settings=lambda w: SWEEP.distances[w.distance].planted_json,
    shell:
        "step evolve {params.settings:q} {output.sequences:q} {output.truth:q} 2> {log:q}"


rule distance_block:
    input:
        compiled("distance"),
        sequences=lambda w: SWEEP.distances[w.distance].sequences,
    output:
        temp("{distance}/blocks/{part,[0-9]+}-of-{parts,[0-9]+}.json"),
    log:
        "{distance}/logs/{part}-of-{parts}.log",
    benchmark:
        "{distance}/benchmarks/{part}-of-{parts}.tsv"
    conda:
        "../envs/ems.yaml"
    threads: CORES
    resources:
        mem_mb=lambda w: task_memory(SWEEP.distances[w.distance]),
        cpu_slots=CORES,
    params:
        options=lambda w: SWEEP.distances[w.distance].options_json,
    shell:
        "step distance_block {params.options:q} {wildcards.part} {wildcards.parts} {threads} "
        "{input.sequences:q} {output:q} 2> {log:q}"


rule distance_matrix:
    input:
        lambda w: SWEEP.distances[w.distance].blocks,
    output:
        matrix="{distance}/distances.phy",
        tree="{distance}/tree.nwk",
        plot=report("{distance}/tree.svg", caption="../report/tree.rst", category="Trees"),
    log:
        "{distance}/logs/matrix.log",
    benchmark:
        "{distance}/benchmarks/matrix.tsv"
    conda:
        "../envs/ems.yaml"
    threads: 1
    resources:
        mem_mb=400,
        cpu_slots=1,
    shell:
        "step distance_matrix {output.matrix:q} {output.tree:q} {output.plot:q} {input:q} "
        "2> {log:q}"


rule verify_tree:
    input:
        truth="{distance}/truth.nwk",
        tree="{distance}/tree.nwk",
    output:
        "{distance}/recovered.txt",
    log:
        "{distance}/logs/verify.log",
    benchmark:
        "{distance}/benchmarks/verify.tsv"
    conda:
        "../envs/ems.yaml"
    threads: 1
    resources:
        mem_mb=300,
        cpu_slots=1,
    shell:
        "step verify_tree {input.truth:q} {input.tree:q} {output:q} 2> {log:q}"
