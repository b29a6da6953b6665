// Written by `make generate` from the declarations in tools/.

include { flagged; quote; repeated } from '../words'

process PROTSIFT_RUN {
    tag "${meta.id}"
    label 'process_single'
    conda 'protsift=0.2.0'

    input:
    tuple val(meta),
        path(psms, stageAs: 'inputs/psms_???/*'),
        path(intensities, stageAs: 'inputs/intensities_???/*'),
        path(fasta, stageAs: 'inputs/fasta_???/*'),
        path(design, stageAs: 'inputs/design_???/*'),
        path(proteome, stageAs: 'inputs/proteome_???/*'),
        path(decoy_psms, stageAs: 'inputs/decoy_psms_???/*')

    output:
    tuple val(meta), path("${prefix}"), emit: result
    tuple val(meta), path("${prefix}.run.summary.json"), emit: summary
    path 'versions.yml', emit: versions

    when:
    task.ext.when == null || task.ext.when

    script:
    def args = task.ext.args ?: ''
    prefix = task.ext.prefix ?: meta.id
    """
    protsift run \\
        ${flagged('--psms', psms)} \\
        ${flagged('--intensities', intensities)} \\
        ${flagged('--fasta', fasta)} \\
        ${flagged('--design', design)} \\
        ${flagged('--proteome', proteome)} \\
        ${flagged('--decoy-psms', decoy_psms)} \\
        --output-dir=${quote("${prefix}")} \\
        --summary=${quote("${prefix}.run.summary.json")} \\
        --threads=${task.cpus} \\
        ${args}

    echo '"${task.process}": {protsift: "'\$(protsift --version | cut -d ' ' -f 2)'"}' > versions.yml
    """

    stub:
    prefix = task.ext.prefix ?: meta.id
    """
    mkdir -- ${quote("${prefix}")}
    touch -- ${quote("${prefix}.run.summary.json")}

    echo '"${task.process}": {protsift: "'\$(protsift --version | cut -d ' ' -f 2)'"}' > versions.yml
    """
}
