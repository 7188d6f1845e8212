"""Frequency files and key lists. A sheet with one meaning is read. One with two is refused, with the cure."""
