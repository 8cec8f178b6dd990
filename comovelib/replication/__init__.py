"""Each paper's published numbers, simulation designs and stored runs, for the book to use."""
