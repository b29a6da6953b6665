// Written by `make generate` from the declarations in tools/.

include { flagged; quote; repeated } from '../words'

process PROTSIFT_PARSIMONY {
    tag "${meta.id}"
    label 'process_single'
    conda 'protsift=0.2.0'

    input:
    tuple val(meta),
        path(psms, stageAs: 'inputs/psms_???/*'),
        path(fasta, stageAs: 'inputs/fasta_???/*'),
        path(design, stageAs: 'inputs/design_???/*')

    output:
    tuple val(meta), path("${prefix}.parsimony.${suffix}"), emit: result
    tuple val(meta), path("${prefix}.parsimony.fates.${suffix}"), emit: fates
    tuple val(meta), path("${prefix}.parsimony.associations.${suffix}"), emit: associations
    tuple val(meta), path("${prefix}.parsimony.summary.json"), emit: summary
    path 'versions.yml', emit: versions

    when:
    task.ext.when == null || task.ext.when

    script:
    def args = task.ext.args ?: ''
    prefix = task.ext.prefix ?: meta.id
    suffix = task.ext.suffix ?: 'tsv'
    """
    protsift parsimony \\
        ${flagged('--psms', psms)} \\
        ${flagged('--fasta', fasta)} \\
        ${flagged('--design', design)} \\
        --output=${quote("${prefix}.parsimony.${suffix}")} \\
        --fates=${quote("${prefix}.parsimony.fates.${suffix}")} \\
        --associations=${quote("${prefix}.parsimony.associations.${suffix}")} \\
        --summary=${quote("${prefix}.parsimony.summary.json")} \\
        --threads=${task.cpus} \\
        ${args}

    echo '"${task.process}": {protsift: "'\$(protsift --version | cut -d ' ' -f 2)'"}' > versions.yml
    """

    stub:
    prefix = task.ext.prefix ?: meta.id
    suffix = task.ext.suffix ?: 'tsv'
    """
    touch -- ${quote("${prefix}.parsimony.${suffix}")}
    touch -- ${quote("${prefix}.parsimony.fates.${suffix}")}
    touch -- ${quote("${prefix}.parsimony.associations.${suffix}")}
    touch -- ${quote("${prefix}.parsimony.summary.json")}

    echo '"${task.process}": {protsift: "'\$(protsift --version | cut -d ' ' -f 2)'"}' > versions.yml
    """
}
