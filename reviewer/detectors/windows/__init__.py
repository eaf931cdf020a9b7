"""What `svm` and `pursuit` share: features of 2 s windows, a classifier, and events made from its verdicts."""
