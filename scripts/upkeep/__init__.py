"""What maintains the reference results and the calibration. It is no part of the wheel."""
