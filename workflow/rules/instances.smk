# Planted instances, their chance counts, and the verification of every search.


rule plant:
    output:
        sequences="{search}/sequences.fa",
        truth="{search}/truth.tsv",
    log:
        "{search}/logs/plant.log",
    benchmark:
        "{search}/benchmarks/plant.tsv"
    conda:
        "../envs/ems.yaml"
    threads: 1
    resources:
        mem_mb=lambda w: 200 + search_of(w).n * search_of(w).m // 50_000,
        cpu_slots=1,
    params:
        instance=lambda w: search_of(w).instance_flags,
        seed=lambda w: SWEEP.seed(search_of(w)),
    shell:
        "ems plant {params.instance:q} --seed {params.seed} "
        "-o {output.sequences:q} --truth {output.truth:q} 2> {log:q}"


rule expect:
    input:
        compiled("auto"),
    output:
        "{instance}/expected.tsv",
    log:
        "{instance}/logs/expect.log",
    benchmark:
        "{instance}/benchmarks/expect.tsv"
    conda:
        "../envs/ems.yaml"
    threads: 1
    resources:
        mem_mb=300,
        cpu_slots=1,
    params:
        instance=lambda w: SWEEP.searches[f"{w.instance}/r1"].instance_flags,
    shell:
        "ems expect {params.instance:q} --threads {threads} -o {output:q} 2> {log:q}"


rule verify:
    input:
        sequences=sequences_of,
        truth=lambda w: search_of(w).truth,
        results=lambda w: [search_of(w).result(run) for run in search_of(w).runs.values()],
    output:
        "{search}/verified.tsv",
    log:
        "{search}/logs/verify.log",
    benchmark:
        "{search}/benchmarks/verify.tsv"
    conda:
        "../envs/ems.yaml"
    threads: 1
    resources:
        mem_mb=300,
        cpu_slots=1,
    params:
        options=lambda w: json.dumps(
            search_flags(w) + [f"--truth={path}" for path in search_of(w).truth]
        ),
    shell:
        "step verify {params.options:q} {output:q} {input.sequences:q} {input.results:q} 2> {log:q}"
