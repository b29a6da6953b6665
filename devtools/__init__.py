"""What only developers run. None of it is installed with protsift."""
