"""Tables, figures and a page, from stored records alone."""
