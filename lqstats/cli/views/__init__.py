"""Results as tables, sentences and plain data; one module for each kind of result."""
