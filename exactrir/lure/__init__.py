"""Lur'e loops: Zames-Falb multipliers, their limits, and periodic orbits."""
