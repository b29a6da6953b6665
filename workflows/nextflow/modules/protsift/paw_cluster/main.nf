// Written by `make generate` from the declarations in tools/.

include { flagged; quote; repeated } from '../words'

process PROTSIFT_PAW_CLUSTER {
    tag "${meta.id}"
    label 'process_single'
    conda 'protsift=0.1.0'

    input:
    tuple val(meta),
        path(psms, stageAs: 'inputs/psms_???/*'),
        path(groups, stageAs: 'inputs/groups_???/*'),
        path(design, stageAs: 'inputs/design_???/*')

    output:
    tuple val(meta), path("${prefix}.paw-cluster.tsv"), emit: result
    tuple val(meta), path("${prefix}.paw-cluster.merges.tsv"), emit: merges
    tuple val(meta), path("${prefix}.paw-cluster.cluster_sizes.tsv"), emit: cluster_sizes
    tuple val(meta), path("${prefix}.paw-cluster.shared_peptides.tsv"), emit: shared_peptides
    tuple val(meta), path("${prefix}.paw-cluster.summary.json"), emit: summary
    path 'versions.yml', emit: versions

    when:
    task.ext.when == null || task.ext.when

    script:
    def args = task.ext.args ?: ''
    prefix = task.ext.prefix ?: meta.id
    """
    protsift paw-cluster \\
        ${flagged('--psms', psms)} \\
        ${flagged('--groups', groups)} \\
        ${flagged('--design', design)} \\
        --output=${quote("${prefix}.paw-cluster.tsv")} \\
        --merges=${quote("${prefix}.paw-cluster.merges.tsv")} \\
        --cluster-sizes=${quote("${prefix}.paw-cluster.cluster_sizes.tsv")} \\
        --shared-peptides=${quote("${prefix}.paw-cluster.shared_peptides.tsv")} \\
        --summary=${quote("${prefix}.paw-cluster.summary.json")} \\
        --threads=${task.cpus} \\
        ${args}

    echo '"${task.process}": {protsift: "'\$(protsift --version | cut -d ' ' -f 2)'"}' > versions.yml
    """

    stub:
    prefix = task.ext.prefix ?: meta.id
    """
    touch -- ${quote("${prefix}.paw-cluster.tsv")}
    touch -- ${quote("${prefix}.paw-cluster.merges.tsv")}
    touch -- ${quote("${prefix}.paw-cluster.cluster_sizes.tsv")}
    touch -- ${quote("${prefix}.paw-cluster.shared_peptides.tsv")}
    touch -- ${quote("${prefix}.paw-cluster.summary.json")}

    echo '"${task.process}": {protsift: "'\$(protsift --version | cut -d ' ' -f 2)'"}' > versions.yml
    """
}
