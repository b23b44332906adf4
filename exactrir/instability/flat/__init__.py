"""The proof of both bounds from flat solutions, in the names of docs/exact-radius.md.

The modules follow that page, and each docstring cites its section, condition or rule. They import
nothing that searches. Whatever is not proved raises `Unproved`.

    Setting                 `setting`: H, its roots, the edges, zones and gaps
    Flat solutions          `shape`: ρ, ε, Z and p; `equations`: F3; `turns`: θ, T and F4;
                            `solution`: F1, F2, and that a solution exists
    Classes                 `kappa`: σ and κ*
    From one class to all   `cover`: rule 1; `classes`: rules 2 and 3; `size`: rule 4

`certificate` writes the proof for the checker, and `findings` is what a result keeps of it.
"""
