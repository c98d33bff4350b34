"""What a finished mapping says of its input, and of its own doubts."""
