"""The assembler, for all six computers.

source.py expands the text, expressions.py evaluates its expressions, and encoding.py turns it into
words, with the instructions of one of computers.py. disassembly.py goes the other way, and
word_file.py reads and writes words as text.
"""
