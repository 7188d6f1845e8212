"""A module for each command. They share what is in `cli/`."""
