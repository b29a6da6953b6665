// Written by `make generate` from the declarations in tools/.

include { flagged; quote; repeated } from '../words'

process PROTSIFT_DECOY {
    tag "${meta.id}"
    label 'process_single'
    conda 'protsift=0.2.0'

    input:
    tuple val(meta),
        path(fasta, stageAs: 'inputs/fasta_???/*'),
        path(map_in, stageAs: 'inputs/map_in_???/*')

    output:
    tuple val(meta), path("${prefix}.decoy.fasta"), emit: result
    tuple val(meta), path("${prefix}.decoy.map_out.txt"), emit: map_out, optional: true
    tuple val(meta), path("${prefix}.decoy.summary.json"), emit: summary
    path 'versions.yml', emit: versions

    when:
    task.ext.when == null || task.ext.when

    script:
    def args = task.ext.args ?: ''
    prefix = task.ext.prefix ?: meta.id
    """
    protsift decoy \\
        ${flagged('--fasta', fasta)} \\
        ${flagged('--map-in', map_in)} \\
        --output=${quote("${prefix}.decoy.fasta")} \\
        --summary=${quote("${prefix}.decoy.summary.json")} \\
        --threads=${task.cpus} \\
        ${args}

    echo '"${task.process}": {protsift: "'\$(protsift --version | cut -d ' ' -f 2)'"}' > versions.yml
    """

    stub:
    prefix = task.ext.prefix ?: meta.id
    """
    touch -- ${quote("${prefix}.decoy.fasta")}
    touch -- ${quote("${prefix}.decoy.summary.json")}

    echo '"${task.process}": {protsift: "'\$(protsift --version | cut -d ' ' -f 2)'"}' > versions.yml
    """
}
