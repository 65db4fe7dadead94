"""Hub labels: all shortest paths of a road-like network, in space and time that are nearly linear."""
