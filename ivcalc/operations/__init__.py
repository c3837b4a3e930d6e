"""One record for each operation, in a file for each family. `table` lists those that users can call."""
