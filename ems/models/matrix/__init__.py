"""PWMs from other programs or databases: scanning for their sites, and comparing them."""
