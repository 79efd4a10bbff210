"""Photo coordinates to a strip: by computation, what a stereo plotter did."""
