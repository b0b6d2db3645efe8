"""Residence time distributions: the `mixing` table of any unit, and one module for each kind of flow pattern."""
