"""The strips of the backbone and of the side chains, and the traces under them."""
