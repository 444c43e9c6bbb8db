# Error estimates, and solving to an accuracy.
