# edgeR or limma on a made-up study, with the right model: Rscript designs.R counts|intensities FOLDER...
# They get one value per donor and condition, and are told which proteins are unchanged.
# It prints each effect with its true and false calls, over all folders.
words <- commandArgs(trailingOnly = TRUE)
suppressMessages(library(edgeR))

of_counts <- function(folder, design, replicate, unchanged, model) {
    counts <- t(rowsum(t(read.delim(file.path(folder, "counts.tsv"), row.names = 1)), replicate))
    counts <- estimateDisp(DGEList(counts, lib.size = colSums(counts[unchanged, ])), model)
    fit <- glmQLFit(counts, model, robust = TRUE)
    function(effect) topTags(glmQLFTest(fit, coef = effect), n = Inf)$table[c("logFC", "FDR")]
}

of_intensities <- function(folder, design, replicate, unchanged, model) {
    ions <- read.delim(file.path(folder, "ions.tsv"))
    means <- function(values, by) rowsum(replace(values, is.na(values), 0), by) / rowsum(1 * !is.na(values), by)
    logs <- log2(as.matrix(ions[design$run]))
    steady <- logs[ions$proteins %in% unchanged & complete.cases(logs), ]
    logs <- sweep(logs, 2, apply(steady - rowMeans(steady), 2, median))
    heights <- rowMeans(logs, na.rm = TRUE)
    for (round in 1:15) { # ion + sample, by least squares
        levels <- means(logs - heights, ions$proteins)
        heights <- rowMeans(logs - levels[ions$proteins, ], na.rm = TRUE)
    }
    levels <- t(means(t(levels + means(matrix(heights), ions$proteins)[, 1]), replicate))
    weights <- if (basename(folder) == "unequal_variances") {
        arrayWeights(levels[complete.cases(levels), ], model, var.group = design$condition)
    }
    fit <- suppressWarnings(eBayes(lmFit(levels, model, weights = weights), trend = TRUE, robust = TRUE))
    function(effect) topTable(fit, effect, n = Inf)[c("logFC", "adj.P.Val")]
}

scores <- lapply(words[-1], function(folder) {
    design <- read.delim(file.path(folder, "design.tsv"))
    truth <- read.delim(file.path(folder, "truth.tsv"), row.names = 1, check.names = FALSE)
    replicate <- if (is.null(design$donor)) design$run else paste(design$donor, design$condition)
    replicate <- factor(replicate, unique(replicate))
    own <- design[!duplicated(replicate), ]
    for (name in intersect(c("condition", "genotype", "drug"), names(own))) {
        own[[name]] <- (own[[name]] != own[[name]][1]) - 0.5
    }
    terms <- switch(basename(folder),
        paired_repeats = ~ donor + condition, factorial = ~ genotype * drug, covariate = ~ condition + age, ~condition
    )
    fitted <- if (words[1] == "counts") of_counts else of_intensities
    test <- fitted(folder, design, replicate, rownames(truth)[rowSums(truth != 0) == 0], model.matrix(terms, own))
    t(sapply(names(truth), function(effect) {
        found <- test(effect)
        called <- which(found[[2]] <= 0.05)
        true <- sum(found[called, 1] * truth[rownames(found)[called], effect] > 0)
        c(true, length(called) - true)
    }))
})
write.table(Reduce(`+`, scores), sep = "\t", quote = FALSE, col.names = FALSE)
