// Written by `make generate` from the declarations in tools/.

include { flagged; quote; repeated } from '../words'

process PROTSIFT_DB_STATS {
    tag "${meta.id}"
    label 'process_single'
    conda 'protsift=0.2.0'

    input:
    tuple val(meta),
        path(fasta, stageAs: 'inputs/fasta_???/*')

    output:
    tuple val(meta), path("${prefix}.db-stats.${suffix}"), emit: result
    tuple val(meta), path("${prefix}.db-stats.plot.svg"), emit: plot
    tuple val(meta), path("${prefix}.db-stats.summary.json"), emit: summary
    path 'versions.yml', emit: versions

    when:
    task.ext.when == null || task.ext.when

    script:
    def args = task.ext.args ?: ''
    prefix = task.ext.prefix ?: meta.id
    suffix = task.ext.suffix ?: 'tsv'
    """
    protsift db-stats \\
        ${flagged('--fasta', fasta)} \\
        --output=${quote("${prefix}.db-stats.${suffix}")} \\
        --plot=${quote("${prefix}.db-stats.plot.svg")} \\
        --summary=${quote("${prefix}.db-stats.summary.json")} \\
        --threads=${task.cpus} \\
        ${args}

    echo '"${task.process}": {protsift: "'\$(protsift --version | cut -d ' ' -f 2)'"}' > versions.yml
    """

    stub:
    prefix = task.ext.prefix ?: meta.id
    suffix = task.ext.suffix ?: 'tsv'
    """
    touch -- ${quote("${prefix}.db-stats.${suffix}")}
    touch -- ${quote("${prefix}.db-stats.plot.svg")}
    touch -- ${quote("${prefix}.db-stats.summary.json")}

    echo '"${task.process}": {protsift: "'\$(protsift --version | cut -d ' ' -f 2)'"}' > versions.yml
    """
}
