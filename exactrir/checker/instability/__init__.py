"""The kind `rir`: facts about the plant, bounds on the radius, and the verdict."""
