"""Random graphs: exact laws at a finite size, and the limits of large ones."""
