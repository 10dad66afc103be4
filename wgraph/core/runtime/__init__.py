"""What every part needs to run: arrays, errors, seeds, threads and defaults."""
