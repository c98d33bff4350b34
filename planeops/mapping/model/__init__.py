"""The probability of an assignment, which every method works from."""
