"""What happens to 2SLR when the baseline hazard or the heterogeneity is not the one assumed."""
