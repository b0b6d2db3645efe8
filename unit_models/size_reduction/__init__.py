"""Crushers and mills. Their selection and breakage laws are in `laws`, since granules and crystals break too."""
