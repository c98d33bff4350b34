"""Series: `public` is the face, over a `titration` or a `relaxation`, which `outputs` writes.

The fields that begin with an underscore are shared within this package, and are no part of the API.
"""
