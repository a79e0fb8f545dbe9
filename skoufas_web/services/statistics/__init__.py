"""The yearly figures. `counting` reads them from the rows, and `keeping` saves those of rows that are about to go."""
