"""Correlations and tables of keys that two or more families of units use.

A correlation is a pure function, on numbers and Pyomo expressions alike, with its source in its docstring.
"""
