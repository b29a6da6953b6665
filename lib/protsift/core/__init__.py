"""What every part uses: errors, notes, threads, progress and citations. It never imports pandas."""
