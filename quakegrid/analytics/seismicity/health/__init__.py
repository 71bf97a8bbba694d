"""What in a catalog is the network's doing, and not the Earth's."""
