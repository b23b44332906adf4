"""The coefficient radius of Hurwitz and Schur polynomials (Fu 1989)."""
