"""Reductions from graph problems to pricing, a module each."""
