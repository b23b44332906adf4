"""This project's own theorems, by the names that `rests_on` gives. docs/trust.md lists them."""

FLAT_SOLUTIONS = "flat_solutions"
BOUNDARY_LEMMA = "boundary_lemma"
SEVERAL_PEAKS = "several_peaks"
SHARPER_DELAY_BOUND = "sharper_delay_bound"
BIPROPER_DELAY_BOUND = "biproper_delay_bound"
EXACT_DELAY_LIMIT = "exact_delay_limit"


def theorem_rows(names: tuple[str, ...]) -> list[tuple[str, str]]:
    words = f"this project's own theorem{'s' * (len(names) > 1)}, unrefereed"
    return [("rests on", f"{', '.join(names)}: {words}")] if names else []
