// Written by `make generate` from the declarations in tools/.

include { flagged; quote; repeated } from '../words'

process PROTSIFT_COMPARE {
    tag "${meta.id}"
    label 'process_single'
    conda 'protsift=0.1.0'

    input:
    tuple val(meta),
        path(groups, stageAs: 'inputs/groups_???/*'),
        path(results, stageAs: 'inputs/results_???/*'),
        path(truth, stageAs: 'inputs/truth_???/*'),
        path(paired, stageAs: 'inputs/paired_???/*')

    output:
    tuple val(meta), path("${prefix}.compare.tsv"), emit: result
    tuple val(meta), path("${prefix}.compare.overlap.tsv"), emit: overlap
    tuple val(meta), path("${prefix}.compare.variation.tsv"), emit: variation
    tuple val(meta), path("${prefix}.compare.plot.svg"), emit: plot
    tuple val(meta), path("${prefix}.compare.roc.tsv"), emit: roc, optional: true
    tuple val(meta), path("${prefix}.compare.roc_plot.svg"), emit: roc_plot, optional: true
    tuple val(meta), path("${prefix}.compare.agreement.tsv"), emit: agreement
    tuple val(meta), path("${prefix}.compare.agreement_plot.svg"), emit: agreement_plot
    tuple val(meta), path("${prefix}.compare.summary.json"), emit: summary
    path 'versions.yml', emit: versions

    when:
    task.ext.when == null || task.ext.when

    script:
    def args = task.ext.args ?: ''
    prefix = task.ext.prefix ?: meta.id
    """
    protsift compare \\
        ${flagged('--groups', groups)} \\
        ${flagged('--results', results)} \\
        ${flagged('--truth', truth)} \\
        ${flagged('--paired', paired)} \\
        --output=${quote("${prefix}.compare.tsv")} \\
        --overlap=${quote("${prefix}.compare.overlap.tsv")} \\
        --variation=${quote("${prefix}.compare.variation.tsv")} \\
        --plot=${quote("${prefix}.compare.plot.svg")} \\
        --agreement=${quote("${prefix}.compare.agreement.tsv")} \\
        --agreement-plot=${quote("${prefix}.compare.agreement_plot.svg")} \\
        --summary=${quote("${prefix}.compare.summary.json")} \\
        ${args}

    echo '"${task.process}": {protsift: "'\$(protsift --version | cut -d ' ' -f 2)'"}' > versions.yml
    """

    stub:
    prefix = task.ext.prefix ?: meta.id
    """
    touch -- ${quote("${prefix}.compare.tsv")}
    touch -- ${quote("${prefix}.compare.overlap.tsv")}
    touch -- ${quote("${prefix}.compare.variation.tsv")}
    touch -- ${quote("${prefix}.compare.plot.svg")}
    touch -- ${quote("${prefix}.compare.agreement.tsv")}
    touch -- ${quote("${prefix}.compare.agreement_plot.svg")}
    touch -- ${quote("${prefix}.compare.summary.json")}

    echo '"${task.process}": {protsift: "'\$(protsift --version | cut -d ' ' -f 2)'"}' > versions.yml
    """
}
