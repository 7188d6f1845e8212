"""The speed of each feature through each interface, beside its peer. It uses only our public names.

    case.py       what a case is, and how it is measured
    inputs.py     the texts and the tables
    programs.py   how other programs are run

Each other module is a family of cases, and has a function `cases`.
"""
