"""What every solver may use: the problem in whole numbers, and its bounds."""
