"""The methods that GLIDE is compared with, one to a file. Each imports its library only when it runs."""
