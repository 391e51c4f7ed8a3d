"""The logic behind the Snakemake workflow, kept here to be typed and tested."""
