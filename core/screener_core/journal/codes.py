"""Short codes for items, such as 7KQ2M-00A3F: the journal, the item's number, and a check character."""

from screener_core.model.faults import Fault, InputError, quoted

_SYMBOLS = "0123456789ABCDEFGHJKMNPQRSTVWXYZ"
_LOOK_ALIKES = str.maketrans("OIL", "011", "- ")
_TAG, _SHORTEST_NUMBER = 5, 4


def tag_of(journal: str) -> str:
    return _spelt(int(journal, 16) % 32**_TAG, _TAG)


def code_of(journal: str, item: int) -> str:
    tag, number = tag_of(journal), _spelt(item, _SHORTEST_NUMBER)
    return f"{tag}-{number}{_SYMBOLS[_remainder(f'{tag}{number}0')]}"


def read_code(typed: str) -> str:
    """The code as it is printed. Case, dashes and look-alike letters do not matter."""
    plain = typed.strip().upper().translate(_LOOK_ALIKES)
    if not _TAG + _SHORTEST_NUMBER < len(plain) < 18 or set(plain) - set(_SYMBOLS) or _remainder(plain):
        raise InputError(Fault(f"{quoted(typed)} is not an item's code. Check each character.", ("code",)))
    return f"{plain[:_TAG]}-{plain[_TAG:]}"


def number_in(code: str, journal: str) -> int | None:
    """The item's number, if the code is one of this journal's."""
    tag, rest = code.split("-")
    number = sum(_SYMBOLS.index(symbol) * 32**place for place, symbol in enumerate(reversed(rest[:-1])))
    return number if tag == tag_of(journal) else None


def _spelt(number: int, width: int) -> str:
    places = max(width, -(-number.bit_length() // 5))
    return "".join(_SYMBOLS[number >> 5 * place & 31] for place in reversed(range(places)))


def _remainder(symbols: str) -> int:
    """Horner's rule in GF(32), which shows any one wrong character and any swap of neighbours."""
    total = 0
    for symbol in symbols:
        total = (total << 1) ^ (0b100101 if total & 16 else 0) ^ _SYMBOLS.index(symbol)
    return total
