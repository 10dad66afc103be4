"""Results as people see them: terminal tables, plots and HTML."""
