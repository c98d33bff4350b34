"""The HSQC, its marks, and what can be laid over it."""
