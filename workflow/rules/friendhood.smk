# The EMS2 paper's route: a sorted array for each sequence, then their intersection.

ARRAY = "<results>/{source}/{name}/{case}/friendhood/{number,[0-9]+}.array"


rule friendhood:
    input:
        kernels=compiled("friendhood"),
        sequences=sequences_of,
        genome=genome_of,
    output:
        array=ARRAY if config["keep_arrays"] else temp(ARRAY),
        record="<results>/{source}/{name}/{case}/friendhood/{number,[0-9]+}.json",
    log:
        "<results>/{source}/{name}/{case}/logs/friendhood/{number}.log",
    benchmark:
        "<results>/{source}/{name}/{case}/benchmarks/friendhood/{number}.tsv"
    group:
        "friendhood"
    conda:
        "../envs/ems.yaml"
    threads: reserved(1)
    resources:
        **asking(friendhood_need, one),
        friendhood_slots=1,
    params:
        measure=MEASURE,
        options=lambda w: search_of(w).flags_of(route_of(w)),
        packed="--packed" if SWEEP.packs_arrays else "",
    shell:
        "{params.measure} timed --record {output.record:q} -- friendhood {input.sequences:q} "
        "{params.options:q} {params.packed} --sequence {wildcards.number} -o {output.array:q} "
        "2> {log:q}"


rule intersect:
    input:
        kernels=compiled("friendhood"),
        arrays=lambda w: search_of(w).friendhood_parts(".array"),
        stale=stale_run(route_of),
    output:
        motifs="<results>/{source}/{name}/{case}/friendhood.motifs.txt",
        record="<results>/{source}/{name}/{case}/friendhood.motifs.json",
    log:
        "<results>/{source}/{name}/{case}/logs/intersect.log",
    benchmark:
        "<results>/{source}/{name}/{case}/benchmarks/intersect.tsv"
    # Frees the arrays' disk space before more are made.
    priority: 1
    group:
        "friendhood"
    conda:
        "../envs/ems.yaml"
    threads: reserved(1)
    resources:
        **asking(files_need(needs.intersecting), one),
    params:
        measure=MEASURE,
    shell:
        "printf '%s\\n' {input.arrays:q} | {params.measure} timed --record {output.record:q} -- "
        "intersect --files-from - -o {output.motifs:q} 2> {log:q}"
