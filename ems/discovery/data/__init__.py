"""The data that the search works on: sequences, their units, responses and covariates."""
