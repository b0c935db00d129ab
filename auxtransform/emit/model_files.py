"""The text of a model's module and cfg."""

from collections.abc import Mapping

from auxtransform.emit.comments import comment
from auxtransform.emit.layout import Layout
from auxtransform.errors.diagnostics import InputError, InternalError
from auxtransform.model import word_order
from auxtransform.model.resolved import Model
from auxtransform.model.word_order import Outline, Reading
from auxtransform.plan.editions import Edition
from auxtransform.semantics.extension import Declare, Extension, Section, State
from auxtransform.semantics.symbols import Constant
from auxtransform.syntax import build
from auxtransform.syntax.config import parse_config
from auxtransform.syntax.source import Source

# TLC must tell two countdowns apart by these, before it gets to values that it cannot compare.
_TELLING_FIELDS, _OTHER_FIELDS = ("id", "use"), ("ctxt", "args", "val")
_FORMAT_1_ORDER = (
    Section(
        "TLC compares fields in the order in which it first reads their names.\n"
        "This puts `id' first, so that it never compares the contexts of two actions."
    ),
    State("ASSUME", build.literal('DOMAIN [id |-> 0, use |-> 0] = {"id", "use"}')),
)


class ModelFiles:
    """`generated` has the outlines of the modules that the models extend."""

    def __init__(self, original: Model, generated: Mapping[str, Outline], edition: Edition) -> None:
        self._generated = generated
        self._edition = edition
        self._workspace = workspace = original.scopes.workspace
        reading = Reading(workspace)
        significant = reading.significant(original.root.name)
        order = reading.order(original.root.name, original.assignments) if significant else []
        self._wanted = [word for word in order if word in significant]
        self._has_countdowns = any(
            unit.name == "StutterTop" for each in workspace.modules.values() for unit in each.units
        )

    def texts(self, module: Extension, model: Model, heading: str) -> tuple[str, str]:
        if self._has_countdowns and not self._edition.keeps_word_order:
            module.items[:0] = _FORMAT_1_ORDER
        layout = Layout(module, self._edition)
        text = layout.text(heading)
        if self._edition.keeps_word_order and self._keep_order(module, model, layout.outline()):
            text = layout.text(heading, module.items[-2:])
        config = comment(heading, wraps=self._edition.wraps_lines) + str(model.config())
        try:
            parse_config(Source(f"{module.name}.cfg", config))
        except InputError as error:
            raise InternalError(f"a generated model does not parse:\n{error}") from None
        # TLC looks for such modules only in the file that it is started on.
        appended = [self._workspace.modules[name] for name in sorted(self._workspace.appended)]
        return text + "".join(f"{each.source.text.strip()}\n" for each in appended), config

    def _keep_order(self, module: Extension, model: Model, outline: Outline) -> bool:
        if len(self._wanted) < 2 and not self._has_countdowns:
            return False
        reading = Reading(self._workspace, {**self._generated, module.name: outline})
        actual = reading.order(module.name, model.assignments)
        in_cfg = set(word_order.words_in(model.assignments))
        wanted = [word for word in self._wanted if word not in in_cfg]
        words = list(word_order.to_list(wanted, actual))
        if self._has_countdowns:
            words = _with_telling_fields_first(words, wanted, actual)
        if not words:
            return False
        constant = Constant(module.fresh(word_order.CONSTANT), 0, module.name)
        module.items += [Section(word_order.EXPLANATION), Declare(constant)]
        model.assign(word_order.listing(constant.name, words))
        return True


def _with_telling_fields_first(words: list[str], wanted: list[str], actual: list[str]) -> list[str]:
    """`words` are those to list so far, of the `wanted` order. The rest come as in `actual`."""
    order = dict.fromkeys([*words, *actual])
    fields = [word for word in order if word in (*_TELLING_FIELDS, *_OTHER_FIELDS)]
    telling = [word for word in _TELLING_FIELDS if word in fields]
    if fields[: len(telling)] == telling:
        return words
    # Where the user's spec has these words too, they keep their place in its order.
    last = max((wanted.index(word) + 1 for word in telling if word in wanted), default=0)
    words = wanted[: max(last, len(words))]
    at = words.index("id") + 1 if "id" in words else 0
    return [*words[:at], *(word for word in telling if word not in wanted), *words[at:]]
