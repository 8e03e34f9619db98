"""NASA's archive of Voyager's pictures: its names, its indexes, and downloading from it."""
