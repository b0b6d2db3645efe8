"""The travelling grate: `grate_roaster` is the unit, and the rest are its grains, layers, meshes and start."""
