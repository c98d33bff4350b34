"""The user's decisions: what they add up to, and the result that they give."""
