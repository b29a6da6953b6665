// Written by `make generate` from the declarations in tools/.

include { flagged; quote; repeated } from '../words'

process PROTSIFT_BUILD_TIERS {
    tag "${meta.id}"
    label 'process_single'
    conda 'protsift=0.2.0'

    input:
    tuple val(meta),
        path(tier, stageAs: 'inputs/tier_???/*'),
        path(contaminants, stageAs: 'inputs/contaminants_???/*'),
        path(variants, stageAs: 'inputs/variants_???/*'),
        path(recipe, stageAs: 'inputs/recipe_???/*'),
        path(source, stageAs: 'inputs/source_???/*'),
        val(source_name),
        path(map_in, stageAs: 'inputs/map_in_???/*'),
        path(previous, stageAs: 'inputs/previous_???/*')

    output:
    tuple val(meta), path("${prefix}"), emit: result
    tuple val(meta), path("${prefix}.build-tiers.summary.json"), emit: summary
    path 'versions.yml', emit: versions

    when:
    task.ext.when == null || task.ext.when

    script:
    def args = task.ext.args ?: ''
    prefix = task.ext.prefix ?: meta.id
    """
    protsift build-tiers \\
        ${repeated('--tier', tier)} \\
        ${flagged('--contaminants', contaminants)} \\
        ${flagged('--variants', variants)} \\
        ${flagged('--recipe', recipe)} \\
        ${repeated('--source', source)} \\
        ${repeated('--source-name', source_name)} \\
        ${flagged('--map-in', map_in)} \\
        ${flagged('--previous', previous)} \\
        --output-dir=${quote("${prefix}")} \\
        --summary=${quote("${prefix}.build-tiers.summary.json")} \\
        --threads=${task.cpus} \\
        ${args}

    echo '"${task.process}": {protsift: "'\$(protsift --version | cut -d ' ' -f 2)'"}' > versions.yml
    """

    stub:
    prefix = task.ext.prefix ?: meta.id
    """
    mkdir -- ${quote("${prefix}")}
    touch -- ${quote("${prefix}.build-tiers.summary.json")}

    echo '"${task.process}": {protsift: "'\$(protsift --version | cut -d ' ' -f 2)'"}' > versions.yml
    """
}
