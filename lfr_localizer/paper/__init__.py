"""The paper's construction as printed, and its experiments.

Domingos, Soares and Xavier, "Robust Localization with Bounded Noise: Creating a Superset of the
Possible Target Positions via Linear-Fractional Representations" (arXiv:2110.02752).
"""
