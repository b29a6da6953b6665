// Written by `make generate` from the declarations in tools/.

include { flagged; quote; repeated } from '../words'

process PROTSIFT_REPORT {
    tag "${meta.id}"
    label 'process_single'
    conda 'protsift=0.2.0'

    input:
    tuple val(meta),
        path(psms, stageAs: 'inputs/psms_???/*'),
        path(groups, stageAs: 'inputs/groups_???/*'),
        path(design, stageAs: 'inputs/design_???/*'),
        path(fasta, stageAs: 'inputs/fasta_???/*'),
        path(fates, stageAs: 'inputs/fates_???/*'),
        path(merges, stageAs: 'inputs/merges_???/*'),
        path(differential, stageAs: 'inputs/differential_???/*'),
        path(peptide_groups, stageAs: 'inputs/peptide_groups_???/*'),
        path(summaries, stageAs: 'inputs/summaries_???/*'),
        path(tables, stageAs: 'inputs/tables_???/*'),
        path(failed, stageAs: 'inputs/failed_???/*'),
        path(counts, stageAs: 'inputs/counts_???/*'),
        path(abundances, stageAs: 'inputs/abundances_???/*'),
        path(intensities, stageAs: 'inputs/intensities_???/*')

    output:
    tuple val(meta), path("${prefix}.report.html"), emit: result
    tuple val(meta), path("${prefix}.report.summary.json"), emit: summary
    path 'versions.yml', emit: versions

    when:
    task.ext.when == null || task.ext.when

    script:
    def args = task.ext.args ?: ''
    prefix = task.ext.prefix ?: meta.id
    """
    protsift report \\
        ${flagged('--psms', psms)} \\
        ${flagged('--groups', groups)} \\
        ${flagged('--design', design)} \\
        ${flagged('--fasta', fasta)} \\
        ${flagged('--fates', fates)} \\
        ${flagged('--merges', merges)} \\
        ${flagged('--differential', differential)} \\
        ${flagged('--peptide-groups', peptide_groups)} \\
        ${flagged('--summaries', summaries)} \\
        ${flagged('--tables', tables)} \\
        ${flagged('--failed', failed)} \\
        ${flagged('--counts', counts)} \\
        ${flagged('--abundances', abundances)} \\
        ${flagged('--intensities', intensities)} \\
        --output=${quote("${prefix}.report.html")} \\
        --summary=${quote("${prefix}.report.summary.json")} \\
        --threads=${task.cpus} \\
        ${args}

    echo '"${task.process}": {protsift: "'\$(protsift --version | cut -d ' ' -f 2)'"}' > versions.yml
    """

    stub:
    prefix = task.ext.prefix ?: meta.id
    """
    touch -- ${quote("${prefix}.report.html")}
    touch -- ${quote("${prefix}.report.summary.json")}

    echo '"${task.process}": {protsift: "'\$(protsift --version | cut -d ' ' -f 2)'"}' > versions.yml
    """
}
