"""Ways to find the likeliest assignment: a module a paper."""
