"""The conditions and tools of Hara et al. (2023) and Kao et al. (2024), in exact arithmetic."""
