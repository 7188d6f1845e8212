"""Sheets of counts. One with one meaning is read. One with two is refused, with the place and the cure."""
