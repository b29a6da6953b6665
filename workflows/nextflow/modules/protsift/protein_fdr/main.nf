// Written by `make generate` from the declarations in tools/.

include { flagged; quote; repeated } from '../words'

process PROTSIFT_PROTEIN_FDR {
    tag "${meta.id}"
    label 'process_single'
    conda 'protsift=0.1.0'

    input:
    tuple val(meta),
        path(psms, stageAs: 'inputs/psms_???/*'),
        path(groups, stageAs: 'inputs/groups_???/*'),
        path(design, stageAs: 'inputs/design_???/*')

    output:
    tuple val(meta), path("${prefix}.protein-fdr.tsv"), emit: result
    tuple val(meta), path("${prefix}.protein-fdr.failed.tsv"), emit: failed
    tuple val(meta), path("${prefix}.protein-fdr.yields.tsv"), emit: yields
    tuple val(meta), path("${prefix}.protein-fdr.yield_plot.svg"), emit: yield_plot
    tuple val(meta), path("${prefix}.protein-fdr.summary.json"), emit: summary
    path 'versions.yml', emit: versions

    when:
    task.ext.when == null || task.ext.when

    script:
    def args = task.ext.args ?: ''
    prefix = task.ext.prefix ?: meta.id
    """
    protsift protein-fdr \\
        ${flagged('--psms', psms)} \\
        ${flagged('--groups', groups)} \\
        ${flagged('--design', design)} \\
        --output=${quote("${prefix}.protein-fdr.tsv")} \\
        --failed=${quote("${prefix}.protein-fdr.failed.tsv")} \\
        --yields=${quote("${prefix}.protein-fdr.yields.tsv")} \\
        --yield-plot=${quote("${prefix}.protein-fdr.yield_plot.svg")} \\
        --summary=${quote("${prefix}.protein-fdr.summary.json")} \\
        --threads=${task.cpus} \\
        ${args}

    echo '"${task.process}": {protsift: "'\$(protsift --version | cut -d ' ' -f 2)'"}' > versions.yml
    """

    stub:
    prefix = task.ext.prefix ?: meta.id
    """
    touch -- ${quote("${prefix}.protein-fdr.tsv")}
    touch -- ${quote("${prefix}.protein-fdr.failed.tsv")}
    touch -- ${quote("${prefix}.protein-fdr.yields.tsv")}
    touch -- ${quote("${prefix}.protein-fdr.yield_plot.svg")}
    touch -- ${quote("${prefix}.protein-fdr.summary.json")}

    echo '"${task.process}": {protsift: "'\$(protsift --version | cut -d ' ' -f 2)'"}' > versions.yml
    """
}
