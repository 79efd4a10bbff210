"""Strip and block adjustment: arrays in, frozen results out."""
