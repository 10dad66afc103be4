"""Writing users' text safely to the terminal, spreadsheets and files."""
