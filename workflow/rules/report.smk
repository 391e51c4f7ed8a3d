# The summary table, the figures and the report.

STUDY_FILES = ("report.html", "enrichment.tsv", "motifs.tsv") if SWEEP.sheet else ()
STUDY = [f"{RESULTS}/study/{name}" for name in STUDY_FILES]
REPORT = [f"{RESULTS}/summary.tsv", f"{RESULTS}/report.html", *CONTENTS.inputs, *CONTENTS.outputs]


rule settings:
    input:
        stale=redoing(stale_settings),
    output:
        settings="<results>/settings.json",
    log:
        "<results>/logs/settings.log",
    localrule: True
    conda:
        "../envs/ems.yaml"
    params:
        config=lambda w: config,
    script:
        "../scripts/save_settings.py"


rule count_repeats:
    input:
        kernels=compiled("friendhood"),
    output:
        table="<results>/repeats.tsv",
    log:
        "<results>/logs/count_repeats.log",
    benchmark:
        "<results>/benchmarks/count_repeats.tsv"
    conda:
        "../envs/ems.yaml"
    threads: 1
    resources:
        **asking(compiling_need),
    params:
        measure=MEASURE,
        seed=config["seed"],
    shell:
        "{params.measure} count_repeats --seed {params.seed} --output {output.table:q} 2> {log:q}"


rule compare_expansion:
    input:
        kernels=compiled("friendhood"),
        sequences="<results>/planted/{name}/r1/sequences.fa",
    output:
        table="<results>/planted/{name}/expansion.tsv",
    log:
        "<results>/planted/{name}/logs/expansion.log",
    benchmark:
        "<results>/planted/{name}/benchmarks/expansion.tsv"
    conda:
        "../envs/ems.yaml"
    threads: reserved(1)
    resources:
        **asking(lambda w, input, threads: needs.expanding(planted_search(w)), one),
    params:
        measure=MEASURE,
        size=lambda w: flags({key: planted_search(w).options[key] for key in "ld"}),
    shell:
        "{params.measure} compare_expansion --sequences {input.sequences:q} {params.size:q} "
        "--output {output.table:q} 2> {log:q}"


rule chance_edge:
    input:
        kernels=compiled("auto"),
    output:
        table="<results>/edges/{name}.tsv",
    log:
        "<results>/edges/logs/{name}.log",
    benchmark:
        "<results>/edges/benchmarks/{name}.tsv"
    # It is among the longest jobs, so it should not be the last to start.
    priority: 1
    conda:
        "../envs/ems.yaml"
    threads: 1
    resources:
        **asking(lambda w, input, threads: needs.expecting(edge_of(w)[0].m)),
    params:
        step=STEP,
        options=lambda w: edge_of(w)[1],
    shell:
        "{params.step} chance_edge {params.options:q} --threads {threads} "
        "--output {output.table:q} 2> {log:q}"


rule summarise:
    input:
        settings="<results>/settings.json",
        verified=[search.verified for search in SWEEP.searches.values()],
        fuzzed=[SWEEP.fuzz_record(name) for name in SWEEP.fuzzed],
    output:
        table=report("<results>/summary.tsv", caption="../report/summary.rst", category="Sweep"),
    log:
        "<results>/logs/summarise.log",
    benchmark:
        "<results>/benchmarks/summarise.tsv"
    conda:
        "../envs/ems.yaml"
    threads: 1
    resources:
        **asking(files_need(needs.tabulating)),
    params:
        step=STEP,
    shell:
        "{params.step} summarise --settings {input.settings:q} --output {output.table:q} 2> {log:q}"


rule report_page:
    input:
        settings="<results>/settings.json",
        summary="<results>/summary.tsv",
        expected=list(SWEEP.expectations),
        experiments=CONTENTS.inputs,
        others=SWEEP.other_results,
    output:
        figures=[
            report(
                CONTENTS.figure_file(name, "svg"),
                caption=f"../report/{caption}.rst",
                category="Figures",
            )
            for name, caption in CONTENTS.figures.items()
        ],
        printable=[CONTENTS.figure_file(name, "pdf") for name in CONTENTS.figures],
        tables=[
            report(
                CONTENTS.table_file(name, "tsv"), caption="../report/table.rst", category="Tables"
            )
            for name in CONTENTS.tables
        ],
        latex=[CONTENTS.table_file(name, "tex") for name in CONTENTS.tables],
        page=report("<results>/report.html", caption="../report/page.rst", category="Sweep"),
    log:
        "<results>/logs/report_page.log",
    benchmark:
        "<results>/benchmarks/report_page.tsv"
    conda:
        "../envs/ems.yaml"
    threads: 1
    resources:
        **asking(files_need(needs.plotting)),
    params:
        step=STEP,
        captions=str(ROOT / "workflow/report"),
    shell:
        "{params.step} report --settings {input.settings:q} --captions {params.captions:q} "
        "--output {output.page:q} 2> {log:q}"


# It comes after all else, so that a wrong solver costs the others nothing.
rule require_right_answers:
    input:
        settings="<results>/settings.json",
        others=[*STUDY, *REPORT, *SWEEP.kept_results],
    output:
        marker=touch("<results>/logs/answers_are_right"),
    log:
        "<results>/logs/require_right_answers.log",
    localrule: True
    conda:
        "../envs/ems.yaml"
    params:
        step=STEP,
    shell:
        "{params.step} require_right_answers --settings {input.settings:q} 2> {log:q}"
