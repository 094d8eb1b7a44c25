"""An analysis, or a claim, over many graphs."""
