"""`glide-bench report` and `compare`: the tables, figures and page of any sweep."""
