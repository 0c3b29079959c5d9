"""The checks of `sparring doctor`."""
