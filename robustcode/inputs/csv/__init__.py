"""Spreadsheets: cells, headers, frequency files and key lists."""
