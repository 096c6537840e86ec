"""One module for each section of the paper. A study runs models on stimuli and returns tables."""
