"""Records a stream of samples into a file that can be read while it grows."""
