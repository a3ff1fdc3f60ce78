"""`glide-bench rank`: newcomers among the rivals whose runs on the suite are stored."""
