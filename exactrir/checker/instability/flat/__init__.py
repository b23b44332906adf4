"""The tag `flat` of the kind `rir`. Names such as F3 and rule 2 are docs/exact-radius.md's."""
