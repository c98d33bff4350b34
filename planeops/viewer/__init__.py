"""The windows.

`session` is where the user stands, and needs no Qt. `app` opens the `window`, whose
panels draw a session and call its methods, that of a `series`, or the `plain` one for any
spectra. Each is a `frame`, and gets its `menus` from a table of commands.
"""
