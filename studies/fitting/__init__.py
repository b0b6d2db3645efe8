"""Estimating inputs from measurements, and the statistics that judge the estimates and the model."""
