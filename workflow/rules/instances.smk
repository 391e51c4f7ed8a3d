# The input of each search, its chance count, and the verification of its answers.


rule plant:
    input:
        stale=redoing(stale_instance),
    output:
        sequences="<results>/planted/{name}/r{replicate}/sequences.fa",
        truth="<results>/planted/{name}/r{replicate}/truth.tsv",
    log:
        "<results>/planted/{name}/r{replicate}/logs/plant.log",
    benchmark:
        "<results>/planted/{name}/r{replicate}/benchmarks/plant.tsv"
    conda:
        "../envs/ems.yaml"
    threads: 1
    resources:
        **asking(lambda w, input, threads: needs.planting(planted_search(w).n, planted_search(w).m)),
    params:
        ems=EMS,
        instance=lambda w: planted_search(w).planting_flags,
        seed=lambda w: SWEEP.seed(planted_search(w)),
    shell:
        "{params.ems} plant {params.instance:q} --seed {params.seed} -o {output.sequences:q} "
        "--truth {output.truth:q} 2> {log:q}"


rule expect:
    input:
        kernels=compiled("auto"),
    output:
        table="<results>/planted/{name}/expected.tsv",
    log:
        "<results>/planted/{name}/logs/expect.log",
    benchmark:
        "<results>/planted/{name}/benchmarks/expect.tsv"
    conda:
        "../envs/ems.yaml"
    threads: 1
    resources:
        **asking(lambda w, input, threads: needs.expecting(expectation_of(w)["m"])),
    params:
        ems=EMS,
        instance=lambda w: flags(expectation_of(w)),
    shell:
        "{params.ems} expect {params.instance:q} --threads {threads} -o {output.table:q} 2> {log:q}"


rule plain_copy:
    input:
        sequences=sequences_of,
        genome=genome_of,
        stale=redoing(stale_copy),
    output:
        sequences="<results>/{source,samples}/{name}/{case}/sequences.fa",
    log:
        "<results>/{source}/{name}/{case}/logs/plain_copy.log",
    benchmark:
        "<results>/{source}/{name}/{case}/benchmarks/plain_copy.tsv"
    conda:
        "../envs/ems.yaml"
    threads: 1
    resources:
        **asking(lambda w, input, threads: needs.copying(search_of(w))),
    params:
        step=STEP,
        options=lambda w: flags(search_of(w).reading_options),
    shell:
        "{params.step} plain_copy --sequences {input.sequences:q} {params.options:q} "
        "--output {output.sequences:q} 2> {log:q}"


rule verify:
    input:
        sequences=sequences_of,
        genome=genome_of,
        truth=lambda w: search_of(w).truth,
        results=lambda w: search_of(w).results,
    output:
        table="<results>/{source}/{name}/{case}/verified.tsv",
    log:
        "<results>/{source}/{name}/{case}/logs/verify.log",
    benchmark:
        "<results>/{source}/{name}/{case}/benchmarks/verify.tsv"
    conda:
        "../envs/ems.yaml"
    threads: 1
    resources:
        **asking(lambda w, input, threads: needs.verifying(search_of(w), list(input.results))),
    params:
        step=STEP,
        options=search_flags,
    shell:
        "{params.step} verify --sequences {input.sequences:q} --truth {input.truth:q} "
        "--results {input.results:q} {params.options:q} --output {output.table:q} 2> {log:q}"
