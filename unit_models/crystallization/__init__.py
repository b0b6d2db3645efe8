"""Crystallizers and the dissolver, with the kinetics and the liquor that they share."""
