// Written by `make generate` from the declarations in tools/.

include { flagged; quote; repeated } from '../words'

process PROTSIFT_FDR_FILTER {
    tag "${meta.id}"
    label 'process_single'
    conda 'protsift=0.2.0'

    input:
    tuple val(meta),
        path(psms, stageAs: 'inputs/psms_???/*')

    output:
    tuple val(meta), path("${prefix}.fdr-filter.${suffix}"), emit: result
    tuple val(meta), path("${prefix}.fdr-filter.failed.${suffix}"), emit: failed
    tuple val(meta), path("${prefix}.fdr-filter.summary.json"), emit: summary
    path 'versions.yml', emit: versions

    when:
    task.ext.when == null || task.ext.when

    script:
    def args = task.ext.args ?: ''
    prefix = task.ext.prefix ?: meta.id
    suffix = task.ext.suffix ?: 'tsv'
    """
    protsift fdr-filter \\
        ${flagged('--psms', psms)} \\
        --output=${quote("${prefix}.fdr-filter.${suffix}")} \\
        --failed=${quote("${prefix}.fdr-filter.failed.${suffix}")} \\
        --summary=${quote("${prefix}.fdr-filter.summary.json")} \\
        --threads=${task.cpus} \\
        ${args}

    echo '"${task.process}": {protsift: "'\$(protsift --version | cut -d ' ' -f 2)'"}' > versions.yml
    """

    stub:
    prefix = task.ext.prefix ?: meta.id
    suffix = task.ext.suffix ?: 'tsv'
    """
    touch -- ${quote("${prefix}.fdr-filter.${suffix}")}
    touch -- ${quote("${prefix}.fdr-filter.failed.${suffix}")}
    touch -- ${quote("${prefix}.fdr-filter.summary.json")}

    echo '"${task.process}": {protsift: "'\$(protsift --version | cut -d ' ' -f 2)'"}' > versions.yml
    """
}
