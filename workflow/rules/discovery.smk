# `ems discover` on the user's files, and a benchmark of the sites that it reports.


rule discover:
    input:
        compiled("discover"),
        sequences=lambda w: SWEEP.discoveries[w.discovery].sequences,
        controls=lambda w: SWEEP.discoveries[w.discovery].controls,
    output:
        "{discovery}/motifs.tsv",
        "{discovery}/sites.tsv",
        "{discovery}/sites.bed",
        "{discovery}/motifs.meme",
        report("{discovery}/report.html", caption="../report/discovery.rst", category="Samples"),
    log:
        "{discovery}/logs/discover.log",
    benchmark:
        "{discovery}/benchmarks/discover.tsv"
    conda:
        "../envs/ems.yaml"
    threads: CORES
    resources:
        mem_mb=lambda w: task_memory(SWEEP.discoveries[w.discovery]),
        cpu_slots=CORES,
    params:
        options=lambda w: SWEEP.discoveries[w.discovery].flags,
    shell:
        "ems discover {input.sequences:q} {params.options:q} --threads {threads} "
        "-o {wildcards.discovery:q} &> {log:q}"


rule plant_sites:
    output:
        sequences="{sites}/sequences.fa",
        truth="{sites}/truth.tsv",
    log:
        "{sites}/logs/plant.log",
    benchmark:
        "{sites}/benchmarks/plant.tsv"
    conda:
        "../envs/ems.yaml"
    threads: 1
    resources:
        mem_mb=300,
        cpu_slots=1,
    params:
        instance=lambda w: flags(SWEEP.site_trials[w.sites].planted),
    shell:
        "ems plant {params.instance:q} --quorum 50% "
        "-o {output.sequences:q} --truth {output.truth:q} 2> {log:q}"


rule discover_sites:
    input:
        compiled("discover"),
        sequences="{sites}/sequences.fa",
    output:
        directory("{sites}/{metric,edit|hamming}.found"),
    log:
        "{sites}/logs/{metric}.log",
    benchmark:
        "{sites}/benchmarks/{metric}.tsv"
    conda:
        "../envs/ems.yaml"
    threads: 1
    resources:
        mem_mb=800,
        cpu_slots=1,
    shell:
        "ems discover {input.sequences:q} --metric {wildcards.metric} --strand forward "
        "--threads {threads} -o {output:q} &> {log:q}"


rule glam2_sites:
    input:
        "{sites}/sequences.fa",
    output:
        "{sites}/glam2.found",
    log:
        "{sites}/logs/glam2.log",
    benchmark:
        "{sites}/benchmarks/glam2.tsv"
    conda:
        "../envs/ems.yaml"
    threads: 1
    resources:
        mem_mb=200,
        cpu_slots=1,
    params:
        program=lambda w: SWEEP.peers["glam2"],
    shell:
        "{params.program:q} -o {output:q} n {input:q} 2> {log:q}"


rule score_sites:
    input:
        truth="{sites}/truth.tsv",
        found="{sites}/{method}.found",
    output:
        "{sites}/{method}.score.tsv",
    log:
        "{sites}/logs/{method}.score.log",
    benchmark:
        "{sites}/benchmarks/{method}.score.tsv"
    conda:
        "../envs/ems.yaml"
    threads: 1
    resources:
        mem_mb=200,
        cpu_slots=1,
    shell:
        "step score_sites {input.truth:q} {input.found:q} {output:q} 2> {log:q}"
