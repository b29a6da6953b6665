#!/usr/bin/env nextflow
// From search results or intensities to the report. Each file of the sample sheet is imported as a task of its
// own, and `protsift run` takes it from there, so every decision is the one it makes on the command line.

include { PROTSIFT_IMPORT_PSMS } from './modules/protsift/import_psms/main'
include { PROTSIFT_RUN } from './modules/protsift/run/main'
include { repeated } from './modules/protsift/words'

// The given parameters among these, as protsift's flags.
def flags(names) {
    return names.collect { name -> repeated('--' + name.replace('_', '-'), params[name]) }.join(' ')
}

// A parameter without a value arrives as true. The strict parser leaves that as text, like every other value.
def lacksValue(name) {
    def text = params[name].toString().trim().toLowerCase()
    def mayBeEmpty = name in ['input', 'intensities', 'proteome', 'fasta', 'design', 'import_args', 'run_args']
    return text in ['true', 'false'] || (text == '' && !mayBeEmpty)
}

// The older parser makes a number of a file name such as 2024.
def pathOf(name) {
    return params[name] instanceof Number ? params[name].toString() : params[name]
}

// Nextflow takes any parameter in silence, and a misspelt threshold must not pass for the default.
def checkParameters() {
    def known = ['input', 'intensities', 'outdir', 'fasta', 'design', 'fdr', 'protein_fdr', 'cluster']
    known += ['design_formula', 'control', 'min_fold_change']
    known += ['proteome', 'features', 'modification', 'min_localisation']
    known += ['decoy_tag', 'contaminant_tag', 'score', 'import_args', 'run_args']
    def unknown = params.keySet().findAll { name -> !(name in known) }
    if (unknown) {
        error("There is no parameter --${unknown.first()}. Give any of: --${known.join(', --')}.")
    }
    def bare = known.findAll { name -> lacksValue(name) }
    if (bare) {
        def problems = bare.collect { name -> "--${name} needs a value." }.join(' ')
        error("${problems} Write one that starts with a dash as --${bare.first()}='-value'.")
    }
    if (!params.input && !params.intensities) {
        error('Give a sample sheet with --input: a CSV file with the column psms. Or give --intensities.')
    }
}

// As a spreadsheet may save it: behind a byte order mark, in any case, and with spaces.
def columnName(text) {
    return text.replace('\uFEFF', '').replace('"', '').trim().toLowerCase().replaceAll(/[ -]/, '_')
}

def isDesign(rows) {
    return rows.any { row -> row.containsKey('condition') || (params.design_formula && row.containsKey('run')) }
}

def readSheet(sheet) {
    def rows = sheet.splitCsv(header: true, quote: '"', charset: 'UTF-8').collect { row ->
        row.collectEntries { name, cell -> [columnName(name), cell?.trim()] }
    }
    rows = rows.findAll { row -> row.values().any() }
    if (!rows || rows.any { row -> !row.psms }) {
        error("${sheet}: a sample sheet is a CSV file with the column psms, and a file in each of its rows.")
    }
    def unused = rows.first().keySet() - ['psms', 'decoy_psms', 'engine', 'run', 'condition', 'sample']
    // A sheet that is the design may have blocks, and protsift says which of its columns it uses.
    if (unused && (params.design || !isDesign(rows))) {
        log.warn("${sheet}: these columns are not used: ${unused.join(', ')}.")
    }
    return rows
}

def located(name, sheet) {
    def path = file(name.contains('://') ? name : sheet.parent.resolve(name), checkIfExists: true, glob: false)
    if (path.toString() =~ /[$][^(]/) {
        error("${path}: Nextflow would take the dollar sign for a variable when it links the file. Rename it.")
    }
    return path
}

def importOf(row, sheet) {
    def paths = [row.psms, row.decoy_psms].collect { name -> name ? located(name, sheet) : [] }
    // The id does not depend on the row's place, so a sheet can grow without a finished import being redone.
    def mark = [row.psms, row.decoy_psms ?: '', row.engine ?: ''].join('\n').md5().take(8)
    def id = paths[0].name.replaceAll(/[^A-Za-z0-9]+/, '_') + '_' + mark
    def args = [flags(['decoy_tag', 'contaminant_tag', 'score', 'modification'])]
    args += [repeated('--engine', row.engine ?: null)]
    return [[id: id, args: (args + [params.import_args ?: '']).join(' ')]] + paths
}

def passOnWarnings(meta, summary) {
    new groovy.json.JsonSlurper().parseText(summary.getText('UTF-8')).warnings.each { text ->
        log.warn("${meta.id}: ${text}")
    }
}

workflow {
    checkParameters()
    def sheet = params.input ? file(pathOf('input'), checkIfExists: true) : null
    def rows = sheet ? readSheet(sheet) : []
    def intensities = params.intensities ? files(pathOf('intensities'), checkIfExists: true).sort() : []
    def proteome = params.proteome ? files(pathOf('proteome'), checkIfExists: true).sort() : []
    def fasta = params.fasta ? files(pathOf('fasta'), checkIfExists: true).sort() : []
    def design = params.design ? file(pathOf('design'), checkIfExists: true) : []
    if (!params.design && isDesign(rows)) {
        design = sheet
    }
    def args = [flags(['fdr', 'protein_fdr', 'cluster', 'decoy_tag', 'contaminant_tag'])]
    args += [flags(['design_formula', 'control', 'min_fold_change'])]
    args += [flags(['features', 'modification', 'min_localisation'])]
    if (!sheet) { // the intensities are the identifications too, and `run` imports them itself
        args += [flags(['score']), params.import_args ?: '']
    }
    def study = [id: 'protsift', args: (args + [params.run_args ?: '']).join(' ')]

    PROTSIFT_IMPORT_PSMS(channel.fromList(rows.collect { row -> importOf(row, sheet) }.unique()))
    def tables = PROTSIFT_IMPORT_PSMS.out.result.map { _meta, table -> table }
    def psms = tables.toSortedList { one, other -> one.name <=> other.name } // empty without a sheet
    PROTSIFT_RUN(psms.map { all -> [study, all, intensities, fasta, design, proteome, []] })

    PROTSIFT_IMPORT_PSMS.out.summary
        .mix(PROTSIFT_RUN.out.summary)
        .subscribe { meta, summary -> passOnWarnings(meta, summary) }
}
