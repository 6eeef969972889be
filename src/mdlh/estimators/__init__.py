"""The estimators that users call, in the manner of scikit-learn."""
