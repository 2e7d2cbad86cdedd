"""What kernels are built from. Knows no soil mechanics."""
