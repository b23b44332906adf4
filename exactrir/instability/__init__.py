"""The robust instability radius.

`analysis` is the entry. The other modules here are what its result holds, and `witness` and
`tolerance` verify every perturbation. Each package imports only those listed before it.

- `criteria`: the papers' conditions and tools, and what the real axis says.
- `flat`: the proof of a flat solution, and of the bounds that follow.
- `flat_search`: finds what `flat` proves.
- `perturbations`: finds what `witness` verifies.
"""
