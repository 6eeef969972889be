"""The methods under comparison, one file each, found by name. Only this package imports tick.

A file defines ``fit``, or ``fit_grid`` and a ``Point`` where grid points share work. Either takes by
name what it needs of `mdlh.methods._contract.Task`. docs/extending.md has the contract.
"""
