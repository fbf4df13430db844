"""Instance and price files, and the opening, decoding and writing that every format shares."""
