"""From stored runs to numbers: frames, paired differences, rankings and tuning. It draws nothing."""
