"""What makes a results folder whole: its commands, and copies of the files of the user."""
