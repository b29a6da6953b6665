// Written by `make generate` from the declarations in tools/.

include { flagged; quote; repeated } from '../words'

process PROTSIFT_SUMMARISE {
    tag "${meta.id}"
    label 'process_single'
    conda 'protsift=0.2.0'

    input:
    tuple val(meta),
        path(psms, stageAs: 'inputs/psms_???/*'),
        path(groups, stageAs: 'inputs/groups_???/*'),
        path(design, stageAs: 'inputs/design_???/*'),
        path(fasta, stageAs: 'inputs/fasta_???/*'),
        path(counts, stageAs: 'inputs/counts_???/*'),
        path(abundances, stageAs: 'inputs/abundances_???/*'),
        path(differential, stageAs: 'inputs/differential_???/*'),
        path(fates, stageAs: 'inputs/fates_???/*'),
        path(failed, stageAs: 'inputs/failed_???/*')

    output:
    tuple val(meta), path("${prefix}"), emit: result
    tuple val(meta), path("${prefix}.summarise.summary.json"), emit: summary
    path 'versions.yml', emit: versions

    when:
    task.ext.when == null || task.ext.when

    script:
    def args = task.ext.args ?: ''
    prefix = task.ext.prefix ?: meta.id
    """
    protsift summarise \\
        ${flagged('--psms', psms)} \\
        ${flagged('--groups', groups)} \\
        ${flagged('--design', design)} \\
        ${flagged('--fasta', fasta)} \\
        ${flagged('--counts', counts)} \\
        ${flagged('--abundances', abundances)} \\
        ${flagged('--differential', differential)} \\
        ${flagged('--fates', fates)} \\
        ${flagged('--failed', failed)} \\
        --output-dir=${quote("${prefix}")} \\
        --summary=${quote("${prefix}.summarise.summary.json")} \\
        --threads=${task.cpus} \\
        ${args}

    echo '"${task.process}": {protsift: "'\$(protsift --version | cut -d ' ' -f 2)'"}' > versions.yml
    """

    stub:
    prefix = task.ext.prefix ?: meta.id
    """
    mkdir -- ${quote("${prefix}")}
    touch -- ${quote("${prefix}.summarise.summary.json")}

    echo '"${task.process}": {protsift: "'\$(protsift --version | cut -d ' ' -f 2)'"}' > versions.yml
    """
}
