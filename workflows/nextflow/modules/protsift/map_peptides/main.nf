// Written by `make generate` from the declarations in tools/.

include { flagged; quote; repeated } from '../words'

process PROTSIFT_MAP_PEPTIDES {
    tag "${meta.id}"
    label 'process_single'
    conda 'protsift=0.2.0'

    input:
    tuple val(meta),
        path(psms, stageAs: 'inputs/psms_???/*'),
        path(fasta, stageAs: 'inputs/fasta_???/*')

    output:
    tuple val(meta), path("${prefix}.map-peptides.${suffix}"), emit: result
    tuple val(meta), path("${prefix}.map-peptides.summary.json"), emit: summary
    path 'versions.yml', emit: versions

    when:
    task.ext.when == null || task.ext.when

    script:
    def args = task.ext.args ?: ''
    prefix = task.ext.prefix ?: meta.id
    suffix = task.ext.suffix ?: 'tsv'
    """
    protsift map-peptides \\
        ${flagged('--psms', psms)} \\
        ${flagged('--fasta', fasta)} \\
        --output=${quote("${prefix}.map-peptides.${suffix}")} \\
        --summary=${quote("${prefix}.map-peptides.summary.json")} \\
        --threads=${task.cpus} \\
        ${args}

    echo '"${task.process}": {protsift: "'\$(protsift --version | cut -d ' ' -f 2)'"}' > versions.yml
    """

    stub:
    prefix = task.ext.prefix ?: meta.id
    suffix = task.ext.suffix ?: 'tsv'
    """
    touch -- ${quote("${prefix}.map-peptides.${suffix}")}
    touch -- ${quote("${prefix}.map-peptides.summary.json")}

    echo '"${task.process}": {protsift: "'\$(protsift --version | cut -d ' ' -f 2)'"}' > versions.yml
    """
}
