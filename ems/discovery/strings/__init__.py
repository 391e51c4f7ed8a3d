"""Hill climbing for (l,d) motifs: strings with a budget of edits."""
