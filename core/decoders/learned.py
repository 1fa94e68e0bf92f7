"""The base of everything that a decoder file holds besides its description."""


class Learned:
    """Every attribute is an array, plain data or another Learned, so it is stored without code.

    Settings go in __init__ and learned values end in _. Class and attribute names are the file
    format.
    """
