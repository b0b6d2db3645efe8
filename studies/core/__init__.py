"""What studies share: the problem as the user states it, the paths that are varied, scenarios, and derivatives."""
