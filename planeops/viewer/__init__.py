"""The windows.

`session` is the state of an assignment, and needs no Qt. `app` opens either the `window`, whose
parts draw a session and call its methods, or the `plain` one for any spectra. Both are a `frame`,
and get their `menus` from a table of `commands`.
"""
