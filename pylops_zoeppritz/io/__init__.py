"""Reading and writing the files of the trade: SEG-Y, LAS and tables."""
