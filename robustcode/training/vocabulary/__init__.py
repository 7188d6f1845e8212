"""What the symbols of a code are worth."""
