# Median normalisation, MaxLFQ (Cox 2014) and limma: Rscript limma.R IONS DESIGN OUTPUT A B [A B ...]
# IONS has the columns group, ion, run and intensity. A column batch of the design is a block.
words <- commandArgs(trailingOnly = TRUE)
suppressMessages(library(limma))
ions <- read.delim(words[1], quote = "")
design <- read.delim(words[2], colClasses = "character")
steps <- matrix(words[-(1:3)], nrow = 2)

logs <- log2(tapply(ions$intensity, list(ions$ion, factor(ions$run, design$run)), sum))
logs <- sweep(logs, 2, apply(logs - rowMeans(logs), 2, median, na.rm = TRUE)) # on the complete ions

# The levels that fit the samples' median ratios best. Samples that no ion links to the most are left out.
max_lfq <- function(x) {
    ratios <- sapply(seq_len(ncol(x)), function(j) apply(x - x[, j], 2, median, na.rm = TRUE))
    linked <- reach <- !is.na(ratios)
    for (step in 1:5) reach <- reach %*% reach > 0
    kept <- reach[which.max(rowSums(reach)), ]
    linked <- linked[kept, kept, drop = FALSE]
    laplacian <- diag(rowSums(linked), sum(kept)) - linked
    levels <- rep(NA, ncol(x))
    levels[kept] <- solve(laplacian + 1, rowSums(ratios[kept, kept, drop = FALSE], na.rm = TRUE))
    levels + mean(x[, kept], na.rm = TRUE)
}
rows <- split(seq_len(nrow(logs)), ions$group[match(rownames(logs), ions$ion)])
abundances <- t(sapply(rows, function(own) max_lfq(logs[own, , drop = FALSE])))

results <- apply(steps, 2, function(step) {
    own <- design[design$condition %in% step, ]
    is_b <- own$condition == step[2]
    model <- if (is.null(own$batch)) model.matrix(~is_b) else model.matrix(~ is_b + own$batch)
    values <- abundances[, design$condition %in% step]
    values <- values[rowSums(!is.na(values[, is_b])) > 0 & rowSums(!is.na(values[, !is_b])) > 0, ]
    found <- topTable(eBayes(lmFit(values, model), trend = TRUE, robust = TRUE), 2, Inf, confint = TRUE)
    call <- ifelse(found$adj.P.Val > 0.05, "none", ifelse(found$logFC > 0, "up", "down"))
    data.frame(condition_a = step[1], condition_b = step[2], group = rownames(found), call = call,
        log2_fold_change = found$logFC, p_value = found$P.Value, ci_low = found$CI.L, ci_high = found$CI.R)
})
write.table(do.call(rbind, results), words[3], sep = "\t", quote = FALSE, row.names = FALSE)
