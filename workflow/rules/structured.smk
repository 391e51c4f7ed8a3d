# `ems structured`, on the user's files and on planted instances.


rule plant_structured:
    output:
        sequences="{structured}/sequences.fa",
        truth="{structured}/truth.txt",
    log:
        "{structured}/logs/plant.log",
    benchmark:
        "{structured}/benchmarks/plant.tsv"
    conda:
        "../envs/ems.yaml"
    threads: 1
    resources:
        mem_mb=300,
        cpu_slots=1,
    params:
        settings=lambda w: SWEEP.structured[w.structured].planted_json,
    shell:
        "step plant_structured {params.settings:q} {output.sequences:q} {output.truth:q} 2> {log:q}"


rule structured:
    input:
        compiled("structured"),
        sequences=lambda w: SWEEP.structured[w.structured].sequences,
        controls=lambda w: SWEEP.structured[w.structured].controls,
    output:
        motifs="{structured}/motifs.tsv",
    log:
        "{structured}/logs/structured.log",
    benchmark:
        "{structured}/benchmarks/structured.tsv"
    conda:
        "../envs/ems.yaml"
    threads: CORES
    resources:
        mem_mb=lambda w: task_memory(SWEEP.structured[w.structured]),
        cpu_slots=CORES,
    params:
        options=lambda w: SWEEP.structured[w.structured].flags,
    shell:
        "ems structured {input.sequences:q} {params.options:q} --threads {threads} "
        "-o {output.motifs:q} 2> {log:q}"


use rule structured as structured_with_sites with:
    output:
        motifs="{structured}/motifs.tsv",
        sites="{structured}/sites.bed",
    wildcard_constraints:
        structured=".+_sites",


ruleorder: structured_with_sites > structured


rule verify_structured:
    input:
        truth="{structured}/truth.txt",
        motifs="{structured}/motifs.tsv",
    output:
        "{structured}/recovered.txt",
    log:
        "{structured}/logs/verify.log",
    benchmark:
        "{structured}/benchmarks/verify.tsv"
    conda:
        "../envs/ems.yaml"
    threads: 1
    resources:
        mem_mb=200,
        cpu_slots=1,
    shell:
        "step verify_structured {input.truth:q} {input.motifs:q} {output:q} 2> {log:q}"
