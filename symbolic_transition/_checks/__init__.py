"""Claims on trial: against the definitions, against simulation, and on small graphs."""
