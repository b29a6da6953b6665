// Written by `make generate` from the declarations in tools/.

include { flagged; quote; repeated } from '../words'

process PROTSIFT_COMPARE {
    tag "${meta.id}"
    label 'process_single'
    conda 'protsift=0.2.0'

    input:
    tuple val(meta),
        path(groups, stageAs: 'inputs/groups_???/*'),
        path(results, stageAs: 'inputs/results_???/*'),
        path(truth, stageAs: 'inputs/truth_???/*'),
        path(paired, stageAs: 'inputs/paired_???/*')

    output:
    tuple val(meta), path("${prefix}.compare.${suffix}"), emit: result
    tuple val(meta), path("${prefix}.compare.overlap.${suffix}"), emit: overlap
    tuple val(meta), path("${prefix}.compare.variation.${suffix}"), emit: variation
    tuple val(meta), path("${prefix}.compare.plot.svg"), emit: plot
    tuple val(meta), path("${prefix}.compare.roc.${suffix}"), emit: roc, optional: true
    tuple val(meta), path("${prefix}.compare.roc_plot.svg"), emit: roc_plot, optional: true
    tuple val(meta), path("${prefix}.compare.agreement.${suffix}"), emit: agreement
    tuple val(meta), path("${prefix}.compare.agreement_plot.svg"), emit: agreement_plot
    tuple val(meta), path("${prefix}.compare.summary.json"), emit: summary
    path 'versions.yml', emit: versions

    when:
    task.ext.when == null || task.ext.when

    script:
    def args = task.ext.args ?: ''
    prefix = task.ext.prefix ?: meta.id
    suffix = task.ext.suffix ?: 'tsv'
    """
    protsift compare \\
        ${flagged('--groups', groups)} \\
        ${flagged('--results', results)} \\
        ${flagged('--truth', truth)} \\
        ${flagged('--paired', paired)} \\
        --output=${quote("${prefix}.compare.${suffix}")} \\
        --overlap=${quote("${prefix}.compare.overlap.${suffix}")} \\
        --variation=${quote("${prefix}.compare.variation.${suffix}")} \\
        --plot=${quote("${prefix}.compare.plot.svg")} \\
        --agreement=${quote("${prefix}.compare.agreement.${suffix}")} \\
        --agreement-plot=${quote("${prefix}.compare.agreement_plot.svg")} \\
        --summary=${quote("${prefix}.compare.summary.json")} \\
        ${args}

    echo '"${task.process}": {protsift: "'\$(protsift --version | cut -d ' ' -f 2)'"}' > versions.yml
    """

    stub:
    prefix = task.ext.prefix ?: meta.id
    suffix = task.ext.suffix ?: 'tsv'
    """
    touch -- ${quote("${prefix}.compare.${suffix}")}
    touch -- ${quote("${prefix}.compare.overlap.${suffix}")}
    touch -- ${quote("${prefix}.compare.variation.${suffix}")}
    touch -- ${quote("${prefix}.compare.plot.svg")}
    touch -- ${quote("${prefix}.compare.agreement.${suffix}")}
    touch -- ${quote("${prefix}.compare.agreement_plot.svg")}
    touch -- ${quote("${prefix}.compare.summary.json")}

    echo '"${task.process}": {protsift: "'\$(protsift --version | cut -d ' ' -f 2)'"}' > versions.yml
    """
}
