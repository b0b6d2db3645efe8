"""The fluidized bed granulator, and its breakage as a laboratory test.

`granulator` is the unit; the modules beside it are its balances, mechanisms, hydrodynamics and start.
"""
