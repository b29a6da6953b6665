# limma with plex + genotype * treatment: Rscript limma_factorial.R ABUNDANCES DESIGN OUTPUT
files <- commandArgs(trailingOnly = TRUE)
suppressMessages(library(limma))
design <- subset(read.delim(files[2]), genotype != "")
logs <- log2(as.matrix(read.delim(files[1], row.names = 1, check.names = FALSE)[design$sample]))
design <- transform(design, genotype = (genotype == "KO") - 0.5, treatment = (treatment == "tamoxifen") - 0.5)
fit <- suppressWarnings(lmFit(logs, model.matrix(~ run + genotype * treatment, design)))
fit <- eBayes(fit[!is.na(fit$Amean), ], trend = TRUE, robust = TRUE)
results <- lapply(c("genotype", "treatment", "genotype:treatment"), function(effect) {
    found <- topTable(fit, effect, n = Inf)
    data.frame(effect = effect, group = rownames(found), change = found$logFC, fdr = found$adj.P.Val)
})
write.table(do.call(rbind, results), files[3], sep = "\t", quote = FALSE, row.names = FALSE, na = "")
