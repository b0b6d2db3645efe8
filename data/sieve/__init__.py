"""Size analyses: from a measured table to class edges and mass fractions."""

from solidsheet.data.sieve.analysis import SieveAnalysis, read_sieve

__all__ = ["SieveAnalysis", "read_sieve"]
