# edgeR's exact test on a count table: Rscript edger.R COUNTS DESIGN OUTPUT
files <- commandArgs(trailingOnly = TRUE)
suppressMessages(library(edgeR))
design <- read.delim(files[2])
counts <- DGEList(read.delim(files[1], row.names = 1)[design$run], group = design$condition)
fitted <- estimateDisp(counts, model.matrix(~design$condition))
write.table(topTags(exactTest(fitted), n = Inf)$table, files[3], sep = "\t", quote = FALSE, col.names = NA)
