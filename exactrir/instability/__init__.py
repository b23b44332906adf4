"""The robust instability radius: how small a stable perturbation can stabilise a plant."""
