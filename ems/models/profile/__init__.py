"""Profiles: letter frequencies by column, with indels and spacers where the sites have them."""
