"""Which symbols a code has."""
