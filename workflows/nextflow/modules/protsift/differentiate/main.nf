// Written by `make generate` from the declarations in tools/.

include { flagged; quote; repeated } from '../words'

process PROTSIFT_DIFFERENTIATE {
    tag "${meta.id}"
    label 'process_single'
    conda 'protsift=0.2.0'

    input:
    tuple val(meta),
        path(psms, stageAs: 'inputs/psms_???/*'),
        path(intensities, stageAs: 'inputs/intensities_???/*'),
        path(groups, stageAs: 'inputs/groups_???/*'),
        path(counts, stageAs: 'inputs/counts_???/*'),
        path(design, stageAs: 'inputs/design_???/*'),
        path(fasta, stageAs: 'inputs/fasta_???/*'),
        path(proteome, stageAs: 'inputs/proteome_???/*')

    output:
    tuple val(meta), path("${prefix}.differentiate.${suffix}"), emit: result
    tuple val(meta), path("${prefix}.differentiate.peptide_groups.${suffix}"), emit: peptide_groups
    tuple val(meta), path("${prefix}.differentiate.any_difference.${suffix}"), emit: any_difference
    tuple val(meta), path("${prefix}.differentiate.summary.json"), emit: summary
    path 'versions.yml', emit: versions

    when:
    task.ext.when == null || task.ext.when

    script:
    def args = task.ext.args ?: ''
    prefix = task.ext.prefix ?: meta.id
    suffix = task.ext.suffix ?: 'tsv'
    """
    protsift differentiate \\
        ${flagged('--psms', psms)} \\
        ${flagged('--intensities', intensities)} \\
        ${flagged('--groups', groups)} \\
        ${flagged('--counts', counts)} \\
        ${flagged('--design', design)} \\
        ${flagged('--fasta', fasta)} \\
        ${flagged('--proteome', proteome)} \\
        --output=${quote("${prefix}.differentiate.${suffix}")} \\
        --peptide-groups=${quote("${prefix}.differentiate.peptide_groups.${suffix}")} \\
        --any-difference=${quote("${prefix}.differentiate.any_difference.${suffix}")} \\
        --summary=${quote("${prefix}.differentiate.summary.json")} \\
        --threads=${task.cpus} \\
        ${args}

    echo '"${task.process}": {protsift: "'\$(protsift --version | cut -d ' ' -f 2)'"}' > versions.yml
    """

    stub:
    prefix = task.ext.prefix ?: meta.id
    suffix = task.ext.suffix ?: 'tsv'
    """
    touch -- ${quote("${prefix}.differentiate.${suffix}")}
    touch -- ${quote("${prefix}.differentiate.peptide_groups.${suffix}")}
    touch -- ${quote("${prefix}.differentiate.any_difference.${suffix}")}
    touch -- ${quote("${prefix}.differentiate.summary.json")}

    echo '"${task.process}": {protsift: "'\$(protsift --version | cut -d ' ' -f 2)'"}' > versions.yml
    """
}
