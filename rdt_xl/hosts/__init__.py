"""Setting up the spreadsheet programs that call our formulas, and checking that they can."""
