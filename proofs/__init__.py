"""The papers' examples, tables and errata, replayed with certificates."""
