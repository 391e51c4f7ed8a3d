"""From a seed to the profile or the string with the most evidence."""
