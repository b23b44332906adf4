"""The search for flat solutions. It asserts nothing: `flat` proves whatever it finds."""
