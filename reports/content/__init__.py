"""What each document says, as one structure of plain values that every format renders."""
