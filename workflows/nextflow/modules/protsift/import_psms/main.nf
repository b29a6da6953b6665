// Written by `make generate` from the declarations in tools/.

include { flagged; quote; repeated } from '../words'

process PROTSIFT_IMPORT_PSMS {
    tag "${meta.id}"
    label 'process_single'
    conda 'protsift=0.2.0'

    input:
    tuple val(meta),
        path(psms, stageAs: 'inputs/psms_???/*'),
        path(decoy_psms, stageAs: 'inputs/decoy_psms_???/*')

    output:
    tuple val(meta), path("${prefix}.import-psms.${suffix}"), emit: result
    tuple val(meta), path("${prefix}.import-psms.summary.json"), emit: summary
    path 'versions.yml', emit: versions

    when:
    task.ext.when == null || task.ext.when

    script:
    def args = task.ext.args ?: ''
    prefix = task.ext.prefix ?: meta.id
    suffix = task.ext.suffix ?: 'tsv'
    """
    protsift import-psms \\
        ${flagged('--psms', psms)} \\
        ${flagged('--decoy-psms', decoy_psms)} \\
        --output=${quote("${prefix}.import-psms.${suffix}")} \\
        --summary=${quote("${prefix}.import-psms.summary.json")} \\
        --threads=${task.cpus} \\
        ${args}

    echo '"${task.process}": {protsift: "'\$(protsift --version | cut -d ' ' -f 2)'"}' > versions.yml
    """

    stub:
    prefix = task.ext.prefix ?: meta.id
    suffix = task.ext.suffix ?: 'tsv'
    """
    touch -- ${quote("${prefix}.import-psms.${suffix}")}
    touch -- ${quote("${prefix}.import-psms.summary.json")}

    echo '"${task.process}": {protsift: "'\$(protsift --version | cut -d ' ' -f 2)'"}' > versions.yml
    """
}
