"""Step 3 of GLIDE+: which score the search uses, and with which costs."""
