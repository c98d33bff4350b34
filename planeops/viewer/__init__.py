"""The window.

`session` is the state, and needs no Qt. `app` opens the `window`, whose parts draw a session and
call its methods, and gives it the `commands`.
"""
