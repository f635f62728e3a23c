"""Wavelet and layers, parted in the cepstrum."""
