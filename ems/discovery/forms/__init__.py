"""The models that discovery can fit, each with the steps that the search asks of any."""
