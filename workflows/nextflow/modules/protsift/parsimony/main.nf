// Written by `make generate` from the declarations in tools/.

include { flagged; quote; repeated } from '../words'

process PROTSIFT_PARSIMONY {
    tag "${meta.id}"
    label 'process_single'
    conda 'protsift=0.1.0'

    input:
    tuple val(meta),
        path(psms, stageAs: 'inputs/psms_???/*'),
        path(fasta, stageAs: 'inputs/fasta_???/*'),
        path(design, stageAs: 'inputs/design_???/*')

    output:
    tuple val(meta), path("${prefix}.parsimony.tsv"), emit: result
    tuple val(meta), path("${prefix}.parsimony.fates.tsv"), emit: fates
    tuple val(meta), path("${prefix}.parsimony.associations.tsv"), emit: associations
    tuple val(meta), path("${prefix}.parsimony.summary.json"), emit: summary
    path 'versions.yml', emit: versions

    when:
    task.ext.when == null || task.ext.when

    script:
    def args = task.ext.args ?: ''
    prefix = task.ext.prefix ?: meta.id
    """
    protsift parsimony \\
        ${flagged('--psms', psms)} \\
        ${flagged('--fasta', fasta)} \\
        ${flagged('--design', design)} \\
        --output=${quote("${prefix}.parsimony.tsv")} \\
        --fates=${quote("${prefix}.parsimony.fates.tsv")} \\
        --associations=${quote("${prefix}.parsimony.associations.tsv")} \\
        --summary=${quote("${prefix}.parsimony.summary.json")} \\
        --threads=${task.cpus} \\
        ${args}

    echo '"${task.process}": {protsift: "'\$(protsift --version | cut -d ' ' -f 2)'"}' > versions.yml
    """

    stub:
    prefix = task.ext.prefix ?: meta.id
    """
    touch -- ${quote("${prefix}.parsimony.tsv")}
    touch -- ${quote("${prefix}.parsimony.fates.tsv")}
    touch -- ${quote("${prefix}.parsimony.associations.tsv")}
    touch -- ${quote("${prefix}.parsimony.summary.json")}

    echo '"${task.process}": {protsift: "'\$(protsift --version | cut -d ' ' -f 2)'"}' > versions.yml
    """
}
