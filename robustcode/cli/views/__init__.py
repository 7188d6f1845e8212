"""What prints and draws: the terminal, HTML, CSV and pictures. Its data comes from `analysis/`."""
