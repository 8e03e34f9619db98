"""Error rates of five coding schemes, measured with random bits, the real coders and noise."""
