"""Sets of small whole numbers, held as the bits of one integer."""


def set_bits(mask: int) -> list[int]:
    """The positions of the bits that are set, highest first."""
    found = []
    while mask:
        top = mask.bit_length() - 1
        found.append(top)
        mask ^= 1 << top
    return found
