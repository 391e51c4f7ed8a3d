"""Save the checked config, which can be far too long for a command line."""

import json

from ems.io.atomic import write_text

write_text(snakemake.output.settings, json.dumps(snakemake.params.config, indent=1) + "\n")
