# edgeR's quasi-likelihood test with and without the design's donors: Rscript edger_donors.R COUNTS DESIGN
files <- commandArgs(trailingOnly = TRUE)
suppressMessages(library(edgeR))
design <- read.delim(files[2])
counts <- calcNormFactors(DGEList(read.delim(files[1], row.names = 1)[design$run]))
for (terms in c(~ factor(donor) + condition, ~condition)) {
    model <- model.matrix(terms, design)
    test <- glmQLFTest(glmQLFit(estimateDisp(counts, model), model))
    cat(format(terms), sum(topTags(test, n = Inf)$table$FDR <= 0.05), "calls\n")
}
