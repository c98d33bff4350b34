"""The windows.

`session` is where the user stands, and needs no Qt. `app` opens either the `window`, whose
panels draw a session and call its methods, or the `plain` one for any spectra. Both are a `frame`,
and get their `menus` from a table of `commands`.
"""
