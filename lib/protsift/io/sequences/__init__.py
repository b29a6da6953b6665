"""Protein sequences: FASTA, PEFF and UniProt, and the map of scrambled peptides."""
