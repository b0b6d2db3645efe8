"""The parts of the batch crystallizer: its schedule, its contents, its cohorts of crystals and their march."""
