"""The reports of runs and of decoded recordings, as pages that open offline."""
