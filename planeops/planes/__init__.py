"""The toolkit: open any spectrum, take planes, combine them, and find their peaks.

scipy, scikit-image and matplotlib are imported by the methods that need them, so that the first
plane of a file is there at once.
"""
