"""What the patient did, and what the family saw."""
