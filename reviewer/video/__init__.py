"""Video clips and their timing, without Qt."""
