"""Studies over many designs or conditions: sweeps, Pareto fronts, and one design for several scenarios."""
