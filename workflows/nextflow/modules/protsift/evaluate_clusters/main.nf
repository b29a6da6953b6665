// Written by `make generate` from the declarations in tools/.

include { flagged; quote; repeated } from '../words'

process PROTSIFT_EVALUATE_CLUSTERS {
    tag "${meta.id}"
    label 'process_single'
    conda 'protsift=0.2.0'

    input:
    tuple val(meta),
        path(groups, stageAs: 'inputs/groups_???/*'),
        path(fasta, stageAs: 'inputs/fasta_???/*'),
        path(obo, stageAs: 'inputs/obo_???/*'),
        path(annotations, stageAs: 'inputs/annotations_???/*'),
        path(differential, stageAs: 'inputs/differential_???/*')

    output:
    tuple val(meta), path("${prefix}.evaluate-clusters.${suffix}"), emit: result
    tuple val(meta), path("${prefix}.evaluate-clusters.enriched.${suffix}"), emit: enriched, optional: true
    tuple val(meta), path("${prefix}.evaluate-clusters.coherence.${suffix}"), emit: coherence, optional: true
    tuple val(meta), path("${prefix}.evaluate-clusters.coherence_plot.svg"), emit: coherence_plot, optional: true
    tuple val(meta), path("${prefix}.evaluate-clusters.summary.json"), emit: summary
    path 'versions.yml', emit: versions

    when:
    task.ext.when == null || task.ext.when

    script:
    def args = task.ext.args ?: ''
    prefix = task.ext.prefix ?: meta.id
    suffix = task.ext.suffix ?: 'tsv'
    """
    protsift evaluate-clusters \\
        ${flagged('--groups', groups)} \\
        ${flagged('--fasta', fasta)} \\
        ${flagged('--obo', obo)} \\
        ${flagged('--annotations', annotations)} \\
        ${flagged('--differential', differential)} \\
        --output=${quote("${prefix}.evaluate-clusters.${suffix}")} \\
        --summary=${quote("${prefix}.evaluate-clusters.summary.json")} \\
        ${args}

    echo '"${task.process}": {protsift: "'\$(protsift --version | cut -d ' ' -f 2)'"}' > versions.yml
    """

    stub:
    prefix = task.ext.prefix ?: meta.id
    suffix = task.ext.suffix ?: 'tsv'
    """
    touch -- ${quote("${prefix}.evaluate-clusters.${suffix}")}
    touch -- ${quote("${prefix}.evaluate-clusters.summary.json")}

    echo '"${task.process}": {protsift: "'\$(protsift --version | cut -d ' ' -f 2)'"}' > versions.yml
    """
}
