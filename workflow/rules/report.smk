# The summary table, the figures and the report.


rule settings:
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
        seed=config["seed"],
    shell:
        "measure count_repeats --seed {params.seed} --output {output.table:q} 2> {log:q}"


rule summarise:
    input:
        settings="<results>/settings.json",
        verified=[search.verified for search in SWEEP.searches.values()],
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
    shell:
        "step summarise --settings {input.settings:q} --output {output.table:q} 2> {log:q}"


rule report_page:
    input:
        settings="<results>/settings.json",
        summary="<results>/summary.tsv",
        expected=sorted({search.expected for search in SWEEP.planted}),
        repeats=["<results>/repeats.tsv"] if SWEEP.planted else [],
        others=SWEEP.other_results,
    output:
        figures=[
            report(path, caption=f"../report/{name}.rst", category="Figures")
            for name, path in SWEEP.figures.items()
        ],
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
        captions=str(ROOT / "workflow/report"),
    shell:
        "step report --settings {input.settings:q} --captions {params.captions:q} "
        "--output {output.page:q} 2> {log:q}"
