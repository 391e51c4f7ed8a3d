# `ems discover` on the user's files, and a benchmark of the sites that it reports.


rule discover:
    input:
        kernels=compiled("discover"),
        sequences=lambda w: discovery_of(w).sequences,
        others=lambda w: discovery_of(w).other_inputs,
    output:
        motifs="<results>/samples/{name}/discover/motifs.tsv",
        saved="<results>/samples/{name}/discover/motifs.json",
        sites="<results>/samples/{name}/discover/sites.tsv",
        track="<results>/samples/{name}/discover/sites.bed",
        site_matrix="<results>/samples/{name}/discover/matrix.tsv",
        matrices="<results>/samples/{name}/discover/motifs.meme",
        spacing="<results>/samples/{name}/discover/spacing.tsv",
        enriched="<results>/samples/{name}/discover/enriched.tsv",
        page=report(
            "<results>/samples/{name}/discover/report.html",
            caption="../report/discovery.rst",
            category="Samples",
        ),
    log:
        "<results>/samples/{name}/discover/logs/discover.log",
    benchmark:
        "<results>/samples/{name}/discover/benchmarks/discover.tsv"
    conda:
        "../envs/ems.yaml"
    # Many samples fill the cores better than threads do.
    threads: 1 if SWEEP.sheet and len(SWEEP.discoveries) >= CORES else CORES
    resources:
        **asking(lambda w, input, threads: needs.discovering(discovery_of(w), threads)),
    params:
        ems=EMS,
        options=lambda w: discovery_of(w).flags,
        folder=subpath(output.motifs, parent=True),
        # One sample must not stop a study.
        otherwise=unwatched(failing_softly) if SWEEP.sheet else "false",
    shell:
        "{params.ems} discover {input.sequences:q} {params.options:q} --threads {threads} "
        "-o {params.folder:q} &> {log:q} || "
        "{params.otherwise} --status $? --log {log:q} --output {params.folder:q}"


rule plant_sites:
    output:
        sequences="<results>/sites/{name}/r{replicate}/sequences.fa",
        truth="<results>/sites/{name}/r{replicate}/truth.tsv",
    log:
        "<results>/sites/{name}/r{replicate}/logs/plant.log",
    benchmark:
        "<results>/sites/{name}/r{replicate}/benchmarks/plant.tsv"
    conda:
        "../envs/ems.yaml"
    threads: 1
    resources:
        **asking(planting_need(site_trial_of)),
    params:
        step=STEP,
        instance=lambda w: flags(site_trial_of(w).planted),
    shell:
        "{params.step} plant_sites {params.instance:q} --sequences {output.sequences:q} "
        "--truth {output.truth:q} 2> {log:q}"


rule discover_sites:
    input:
        kernels=compiled("discover"),
        sequences="<results>/sites/{name}/r{replicate}/sequences.fa",
    output:
        found=directory("<results>/sites/{name}/r{replicate}/{metric,edit|hamming}.found"),
    log:
        "<results>/sites/{name}/r{replicate}/logs/{metric}.log",
    benchmark:
        "<results>/sites/{name}/r{replicate}/benchmarks/{metric}.tsv"
    conda:
        "../envs/ems.yaml"
    threads: 1
    resources:
        **asking(lambda w, input, threads: needs.discovering(site_trial_of(w), threads)),
    params:
        ems=EMS,
    shell:
        "{params.ems} discover {input.sequences:q} --metric {wildcards.metric} --strand forward "
        "--threads {threads} -o {output.found:q} &> {log:q}"


rule glam2_sites:
    input:
        sequences="<results>/sites/{name}/r{replicate}/sequences.fa",
    output:
        found="<results>/sites/{name}/r{replicate}/glam2.found",
    log:
        "<results>/sites/{name}/r{replicate}/logs/glam2.log",
    benchmark:
        "<results>/sites/{name}/r{replicate}/benchmarks/glam2.tsv"
    conda:
        "../envs/ems.yaml"
    threads: 1
    resources:
        **asking(lambda w, input, threads: needs.discovering(site_trial_of(w), threads)),
    params:
        program=lambda w: SWEEP.peers["glam2"],
    shell:
        "{params.program:q} -o {output.found:q} n {input.sequences:q} 2> {log:q}"


rule score_sites:
    input:
        truth="<results>/sites/{name}/r{replicate}/truth.tsv",
        found="<results>/sites/{name}/r{replicate}/{method}.found",
    output:
        score="<results>/sites/{name}/r{replicate}/{method}.score.tsv",
    log:
        "<results>/sites/{name}/r{replicate}/logs/{method}.score.log",
    benchmark:
        "<results>/sites/{name}/r{replicate}/benchmarks/{method}.score.tsv"
    conda:
        "../envs/ems.yaml"
    threads: 1
    resources:
        **asking(lambda w, input, threads: needs.scoring(site_trial_of(w))),
    params:
        measure=MEASURE,
    shell:
        "{params.measure} score_sites --truth {input.truth:q} --found {input.found:q} "
        "--output {output.score:q} 2> {log:q}"
