"""The linear tests: Granger's, and its forms for panels and for periods."""
