"""The formats of generated files, by what each writes differently.

`--verify` accepts the unedited files of an earlier format by writing that format again. So a change
that only improves the text needs a field here. A correction of a wrong result must not have one.
"""

from typing import NamedTuple


class Edition(NamedTuple):
    format: int
    # New in format 2:
    merges_helpers: bool = True  # a helper that is part of a step is no subaction
    hides_copies: bool = True  # copies of LET and LOCAL definitions are LOCAL
    spells_out_unchanged: bool = True  # UNCHANGED I!vars becomes the variables themselves
    lists_added_steps: bool = True  # a comment gives each id and ctxt
    keeps_type_lines: bool = True
    keeps_word_order: bool = True  # see model/word_order.py
    extends_alias: bool = True
    drops_idle_view: bool = True  # a VIEW that has to show everything is left out
    finds_vars: bool = True  # with INIT and NEXT, the subscript is the spec's own `vars`
    marks_short_copies: bool = True  # a copy of `LET i` is i_, and leaves i to quantifiers
    guesses_from_use: bool = True  # also for a constant that the user's cfg lacks
    records_all_libraries: bool = True
    # New in format 3:
    types_hidden_variables: bool = True  # with the abstract module's Apalache annotations
    watches_submodules: bool = True  # a change to one makes the result out of date
    watches_the_abstract_spec: bool = True  # likewise, where its text shaped the result
    explains_steps: bool = True  # the conditions of `steps` name their idiom
    tests_before_steps: bool = True  # a step that performs nothing gets no steps before it
    wraps_lines: bool = True  # long tuples and headers


_NEW_IN_FORMAT_3 = Edition._fields[Edition._fields.index("types_hidden_variables") :]

CURRENT = Edition(format=3)
EDITIONS = {
    1: Edition(format=1, **dict.fromkeys(Edition._fields[1:], False)),
    2: Edition(format=2, **dict.fromkeys(_NEW_IN_FORMAT_3, False)),
    3: CURRENT,
}
