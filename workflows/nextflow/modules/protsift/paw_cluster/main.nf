// Written by `make generate` from the declarations in tools/.

include { flagged; quote; repeated } from '../words'

process PROTSIFT_PAW_CLUSTER {
    tag "${meta.id}"
    label 'process_single'
    conda 'protsift=0.2.0'

    input:
    tuple val(meta),
        path(psms, stageAs: 'inputs/psms_???/*'),
        path(groups, stageAs: 'inputs/groups_???/*'),
        path(design, stageAs: 'inputs/design_???/*')

    output:
    tuple val(meta), path("${prefix}.paw-cluster.${suffix}"), emit: result
    tuple val(meta), path("${prefix}.paw-cluster.merges.${suffix}"), emit: merges
    tuple val(meta), path("${prefix}.paw-cluster.cluster_sizes.${suffix}"), emit: cluster_sizes
    tuple val(meta), path("${prefix}.paw-cluster.shared_peptides.${suffix}"), emit: shared_peptides
    tuple val(meta), path("${prefix}.paw-cluster.summary.json"), emit: summary
    path 'versions.yml', emit: versions

    when:
    task.ext.when == null || task.ext.when

    script:
    def args = task.ext.args ?: ''
    prefix = task.ext.prefix ?: meta.id
    suffix = task.ext.suffix ?: 'tsv'
    """
    protsift paw-cluster \\
        ${flagged('--psms', psms)} \\
        ${flagged('--groups', groups)} \\
        ${flagged('--design', design)} \\
        --output=${quote("${prefix}.paw-cluster.${suffix}")} \\
        --merges=${quote("${prefix}.paw-cluster.merges.${suffix}")} \\
        --cluster-sizes=${quote("${prefix}.paw-cluster.cluster_sizes.${suffix}")} \\
        --shared-peptides=${quote("${prefix}.paw-cluster.shared_peptides.${suffix}")} \\
        --summary=${quote("${prefix}.paw-cluster.summary.json")} \\
        --threads=${task.cpus} \\
        ${args}

    echo '"${task.process}": {protsift: "'\$(protsift --version | cut -d ' ' -f 2)'"}' > versions.yml
    """

    stub:
    prefix = task.ext.prefix ?: meta.id
    suffix = task.ext.suffix ?: 'tsv'
    """
    touch -- ${quote("${prefix}.paw-cluster.${suffix}")}
    touch -- ${quote("${prefix}.paw-cluster.merges.${suffix}")}
    touch -- ${quote("${prefix}.paw-cluster.cluster_sizes.${suffix}")}
    touch -- ${quote("${prefix}.paw-cluster.shared_peptides.${suffix}")}
    touch -- ${quote("${prefix}.paw-cluster.summary.json")}

    echo '"${task.process}": {protsift: "'\$(protsift --version | cut -d ' ' -f 2)'"}' > versions.yml
    """
}
