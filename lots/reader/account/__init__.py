"""What became of each row and column of the sheet. `sheet.accounts` tells it, and `text.explained` prints it."""
