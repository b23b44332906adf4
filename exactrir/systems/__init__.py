"""Plants and polynomials, how they are read, and what every analysis asks of them."""
