"""What `--out` writes: the folder, the HTML report and its diagram."""
