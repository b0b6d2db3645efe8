"""Dryers, with the states of their air and the drying curves of their particles and droplets."""
