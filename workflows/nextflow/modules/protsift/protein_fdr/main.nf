// Written by `make generate` from the declarations in tools/.

include { flagged; quote; repeated } from '../words'

process PROTSIFT_PROTEIN_FDR {
    tag "${meta.id}"
    label 'process_single'
    conda 'protsift=0.2.0'

    input:
    tuple val(meta),
        path(psms, stageAs: 'inputs/psms_???/*'),
        path(groups, stageAs: 'inputs/groups_???/*'),
        path(design, stageAs: 'inputs/design_???/*')

    output:
    tuple val(meta), path("${prefix}.protein-fdr.${suffix}"), emit: result
    tuple val(meta), path("${prefix}.protein-fdr.failed.${suffix}"), emit: failed
    tuple val(meta), path("${prefix}.protein-fdr.yields.${suffix}"), emit: yields
    tuple val(meta), path("${prefix}.protein-fdr.yield_plot.svg"), emit: yield_plot
    tuple val(meta), path("${prefix}.protein-fdr.summary.json"), emit: summary
    path 'versions.yml', emit: versions

    when:
    task.ext.when == null || task.ext.when

    script:
    def args = task.ext.args ?: ''
    prefix = task.ext.prefix ?: meta.id
    suffix = task.ext.suffix ?: 'tsv'
    """
    protsift protein-fdr \\
        ${flagged('--psms', psms)} \\
        ${flagged('--groups', groups)} \\
        ${flagged('--design', design)} \\
        --output=${quote("${prefix}.protein-fdr.${suffix}")} \\
        --failed=${quote("${prefix}.protein-fdr.failed.${suffix}")} \\
        --yields=${quote("${prefix}.protein-fdr.yields.${suffix}")} \\
        --yield-plot=${quote("${prefix}.protein-fdr.yield_plot.svg")} \\
        --summary=${quote("${prefix}.protein-fdr.summary.json")} \\
        --threads=${task.cpus} \\
        ${args}

    echo '"${task.process}": {protsift: "'\$(protsift --version | cut -d ' ' -f 2)'"}' > versions.yml
    """

    stub:
    prefix = task.ext.prefix ?: meta.id
    suffix = task.ext.suffix ?: 'tsv'
    """
    touch -- ${quote("${prefix}.protein-fdr.${suffix}")}
    touch -- ${quote("${prefix}.protein-fdr.failed.${suffix}")}
    touch -- ${quote("${prefix}.protein-fdr.yields.${suffix}")}
    touch -- ${quote("${prefix}.protein-fdr.yield_plot.svg")}
    touch -- ${quote("${prefix}.protein-fdr.summary.json")}

    echo '"${task.process}": {protsift: "'\$(protsift --version | cut -d ' ' -f 2)'"}' > versions.yml
    """
}
