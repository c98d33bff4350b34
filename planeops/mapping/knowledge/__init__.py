"""What the user knows, and how it enters the evidence."""
