"""Text tables as people and spreadsheets save them: encodings, separators, numbers and dates."""
