"""What a network's motif densities say of its graphon, whatever its size and density."""
