"""Results as matplotlib figures: `figures` for any steady state, and a module for each kind of study."""
