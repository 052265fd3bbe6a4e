"""The paper's relaxations, their multipliers, and the check that makes them bounds."""
