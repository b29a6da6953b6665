// Written by `make generate` from the declarations in tools/.

include { flagged; quote; repeated } from '../words'

process PROTSIFT_QUANTIFY {
    tag "${meta.id}"
    label 'process_single'
    conda 'protsift=0.2.0'

    input:
    tuple val(meta),
        path(intensities, stageAs: 'inputs/intensities_???/*'),
        path(groups, stageAs: 'inputs/groups_???/*'),
        path(design, stageAs: 'inputs/design_???/*'),
        path(psms, stageAs: 'inputs/psms_???/*'),
        path(fasta, stageAs: 'inputs/fasta_???/*')

    output:
    tuple val(meta), path("${prefix}.quantify.${suffix}"), emit: result
    tuple val(meta), path("${prefix}.quantify.summary.json"), emit: summary
    path 'versions.yml', emit: versions

    when:
    task.ext.when == null || task.ext.when

    script:
    def args = task.ext.args ?: ''
    prefix = task.ext.prefix ?: meta.id
    suffix = task.ext.suffix ?: 'tsv'
    """
    protsift quantify \\
        ${flagged('--intensities', intensities)} \\
        ${flagged('--groups', groups)} \\
        ${flagged('--design', design)} \\
        ${flagged('--psms', psms)} \\
        ${flagged('--fasta', fasta)} \\
        --output=${quote("${prefix}.quantify.${suffix}")} \\
        --summary=${quote("${prefix}.quantify.summary.json")} \\
        --threads=${task.cpus} \\
        ${args}

    echo '"${task.process}": {protsift: "'\$(protsift --version | cut -d ' ' -f 2)'"}' > versions.yml
    """

    stub:
    prefix = task.ext.prefix ?: meta.id
    suffix = task.ext.suffix ?: 'tsv'
    """
    touch -- ${quote("${prefix}.quantify.${suffix}")}
    touch -- ${quote("${prefix}.quantify.summary.json")}

    echo '"${task.process}": {protsift: "'\$(protsift --version | cut -d ' ' -f 2)'"}' > versions.yml
    """
}
