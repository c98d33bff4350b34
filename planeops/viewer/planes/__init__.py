"""The browser of planes, which needs no assignment."""
