"""What a results folder holds: records, plans, saved commands and copies of the user's files."""
