"""What is to be adjusted: the job, and its points matched by id."""
