"""Units in which solids react with a gas. The modules here are the fluidized bed roaster's; the grate has a folder."""
