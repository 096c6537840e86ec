"""The spectral, temporal, leaky-average and FM-feedback models."""
