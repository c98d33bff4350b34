"""Carry known shifts to other peaks: to a new HSQC, along a titration, through a decay."""
