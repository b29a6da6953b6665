// Written by `make generate` from the declarations in tools/.

include { flagged; quote; repeated } from '../words'

process PROTSIFT_COMBINE_ENGINES {
    tag "${meta.id}"
    label 'process_single'
    conda 'protsift=0.2.0'

    input:
    tuple val(meta),
        path(psms, stageAs: 'inputs/psms_???/*'),
        path(groups, stageAs: 'inputs/groups_???/*'),
        path(design, stageAs: 'inputs/design_???/*'),
        path(results, stageAs: 'inputs/results_???/*')

    output:
    tuple val(meta), path("${prefix}.combine-engines.${suffix}"), emit: result
    tuple val(meta), path("${prefix}.combine-engines.summary.json"), emit: summary
    path 'versions.yml', emit: versions

    when:
    task.ext.when == null || task.ext.when

    script:
    def args = task.ext.args ?: ''
    prefix = task.ext.prefix ?: meta.id
    suffix = task.ext.suffix ?: 'tsv'
    """
    protsift combine-engines \\
        ${flagged('--psms', psms)} \\
        ${flagged('--groups', groups)} \\
        ${flagged('--design', design)} \\
        ${flagged('--results', results)} \\
        --output=${quote("${prefix}.combine-engines.${suffix}")} \\
        --summary=${quote("${prefix}.combine-engines.summary.json")} \\
        --threads=${task.cpus} \\
        ${args}

    echo '"${task.process}": {protsift: "'\$(protsift --version | cut -d ' ' -f 2)'"}' > versions.yml
    """

    stub:
    prefix = task.ext.prefix ?: meta.id
    suffix = task.ext.suffix ?: 'tsv'
    """
    touch -- ${quote("${prefix}.combine-engines.${suffix}")}
    touch -- ${quote("${prefix}.combine-engines.summary.json")}

    echo '"${task.process}": {protsift: "'\$(protsift --version | cut -d ' ' -f 2)'"}' > versions.yml
    """
}
