# The summary table, the figures and the report.


rule count_repeats:
    input:
        compiled("friendhood"),
    output:
        f"{RESULTS}/repeats.tsv",
    log:
        f"{RESULTS}/logs/count_repeats.log",
    benchmark:
        f"{RESULTS}/benchmarks/count_repeats.tsv"
    conda:
        "../envs/ems.yaml"
    threads: 1
    resources:
        mem_mb=500,
        cpu_slots=1,
    params:
        seed=config["seed"],
    shell:
        "step count_repeats {params.seed} {output:q} 2> {log:q}"


rule summarise:
    input:
        [search.verified for search in SWEEP.searches.values()],
    output:
        report(f"{RESULTS}/summary.tsv", caption="../report/summary.rst", category="Sweep"),
    log:
        f"{RESULTS}/logs/summarise.log",
    benchmark:
        f"{RESULTS}/benchmarks/summarise.tsv"
    conda:
        "../envs/ems.yaml"
    threads: 1
    resources:
        mem_mb=300,
    params:
        config=lambda w: json.dumps(config),
    shell:
        "step summarise {params.config:q} {output:q} 2> {log:q}"


rule report_page:
    input:
        f"{RESULTS}/summary.tsv",
        sorted({search.expected for search in SWEEP.planted}),
        [f"{RESULTS}/repeats.tsv"] if SWEEP.planted else [],
        SWEEP.other_results,
    output:
        [
            report(path, caption=f"../report/{name}.rst", category="Figures")
            for name, path in SWEEP.figures.items()
        ],
        page=report(f"{RESULTS}/report.html", caption="../report/page.rst", category="Sweep"),
    log:
        f"{RESULTS}/logs/report_page.log",
    benchmark:
        f"{RESULTS}/benchmarks/report_page.tsv"
    conda:
        "../envs/ems.yaml"
    threads: 1
    resources:
        mem_mb=500,
    params:
        config=lambda w: json.dumps(config),
        captions=str(ROOT / "workflow/report"),
    shell:
        "step report {params.config:q} {params.captions:q} {output.page:q} 2> {log:q}"
