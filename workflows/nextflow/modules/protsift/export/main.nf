// Written by `make generate` from the declarations in tools/.

include { flagged; quote; repeated } from '../words'

process PROTSIFT_EXPORT {
    tag "${meta.id}"
    label 'process_single'
    conda 'protsift=0.2.0'

    input:
    tuple val(meta),
        path(psms, stageAs: 'inputs/psms_???/*'),
        path(groups, stageAs: 'inputs/groups_???/*'),
        val(format),
        path(fasta, stageAs: 'inputs/fasta_???/*'),
        path(design, stageAs: 'inputs/design_???/*'),
        path(abundances, stageAs: 'inputs/abundances_???/*'),
        path(counts, stageAs: 'inputs/counts_???/*'),
        path(intensities, stageAs: 'inputs/intensities_???/*'),
        path(differential, stageAs: 'inputs/differential_???/*')

    output:
    tuple val(meta), path("${prefix}.export.${format}"), emit: result
    tuple val(meta), path("${prefix}.export.summary.json"), emit: summary
    path 'versions.yml', emit: versions

    when:
    task.ext.when == null || task.ext.when

    script:
    def args = task.ext.args ?: ''
    prefix = task.ext.prefix ?: meta.id
    """
    protsift export \\
        ${flagged('--psms', psms)} \\
        ${flagged('--groups', groups)} \\
        ${flagged('--format', format)} \\
        ${flagged('--fasta', fasta)} \\
        ${flagged('--design', design)} \\
        ${flagged('--abundances', abundances)} \\
        ${flagged('--counts', counts)} \\
        ${flagged('--intensities', intensities)} \\
        ${flagged('--differential', differential)} \\
        --output=${quote("${prefix}.export.${format}")} \\
        --summary=${quote("${prefix}.export.summary.json")} \\
        --threads=${task.cpus} \\
        ${args}

    echo '"${task.process}": {protsift: "'\$(protsift --version | cut -d ' ' -f 2)'"}' > versions.yml
    """

    stub:
    prefix = task.ext.prefix ?: meta.id
    """
    touch -- ${quote("${prefix}.export.${format}")}
    touch -- ${quote("${prefix}.export.summary.json")}

    echo '"${task.process}": {protsift: "'\$(protsift --version | cut -d ' ' -f 2)'"}' > versions.yml
    """
}
