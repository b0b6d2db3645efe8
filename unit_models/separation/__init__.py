"""Units that divide particles by size, or from a gas or a liquid. Most give `separator` a grade efficiency."""
