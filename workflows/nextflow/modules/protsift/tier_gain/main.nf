// Written by `make generate` from the declarations in tools/.

include { flagged; quote; repeated } from '../words'

process PROTSIFT_TIER_GAIN {
    tag "${meta.id}"
    label 'process_single'
    conda 'protsift=0.2.0'

    input:
    tuple val(meta),
        path(psms, stageAs: 'inputs/psms_???/*'),
        path(fasta, stageAs: 'inputs/fasta_???/*'),
        path(origins, stageAs: 'inputs/origins_???/*'),
        path(mapping, stageAs: 'inputs/mapping_???/*')

    output:
    tuple val(meta), path("${prefix}.tier-gain.${suffix}"), emit: result
    tuple val(meta), path("${prefix}.tier-gain.gains.${suffix}"), emit: gains
    tuple val(meta), path("${prefix}.tier-gain.gains_plot.svg"), emit: gains_plot
    tuple val(meta), path("${prefix}.tier-gain.sources.${suffix}"), emit: sources
    tuple val(meta), path("${prefix}.tier-gain.sources_plot.svg"), emit: sources_plot
    tuple val(meta), path("${prefix}.tier-gain.psm_tiers.${suffix}"), emit: psm_tiers
    tuple val(meta), path("${prefix}.tier-gain.summary.json"), emit: summary
    path 'versions.yml', emit: versions

    when:
    task.ext.when == null || task.ext.when

    script:
    def args = task.ext.args ?: ''
    prefix = task.ext.prefix ?: meta.id
    suffix = task.ext.suffix ?: 'tsv'
    """
    protsift tier-gain \\
        ${flagged('--psms', psms)} \\
        ${flagged('--fasta', fasta)} \\
        ${flagged('--origins', origins)} \\
        ${flagged('--mapping', mapping)} \\
        --output=${quote("${prefix}.tier-gain.${suffix}")} \\
        --gains=${quote("${prefix}.tier-gain.gains.${suffix}")} \\
        --gains-plot=${quote("${prefix}.tier-gain.gains_plot.svg")} \\
        --sources=${quote("${prefix}.tier-gain.sources.${suffix}")} \\
        --sources-plot=${quote("${prefix}.tier-gain.sources_plot.svg")} \\
        --psm-tiers=${quote("${prefix}.tier-gain.psm_tiers.${suffix}")} \\
        --summary=${quote("${prefix}.tier-gain.summary.json")} \\
        --threads=${task.cpus} \\
        ${args}

    echo '"${task.process}": {protsift: "'\$(protsift --version | cut -d ' ' -f 2)'"}' > versions.yml
    """

    stub:
    prefix = task.ext.prefix ?: meta.id
    suffix = task.ext.suffix ?: 'tsv'
    """
    touch -- ${quote("${prefix}.tier-gain.${suffix}")}
    touch -- ${quote("${prefix}.tier-gain.gains.${suffix}")}
    touch -- ${quote("${prefix}.tier-gain.gains_plot.svg")}
    touch -- ${quote("${prefix}.tier-gain.sources.${suffix}")}
    touch -- ${quote("${prefix}.tier-gain.sources_plot.svg")}
    touch -- ${quote("${prefix}.tier-gain.psm_tiers.${suffix}")}
    touch -- ${quote("${prefix}.tier-gain.summary.json")}

    echo '"${task.process}": {protsift: "'\$(protsift --version | cut -d ' ' -f 2)'"}' > versions.yml
    """
}
