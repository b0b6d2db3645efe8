"""The flowsheet in time: transients, controllers, eigenvalues, and the optima that rest on them."""
