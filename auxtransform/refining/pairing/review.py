"""What a comparison of two specs cannot cover: it is refused, or the verdict names it."""

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from auxtransform.errors.diagnostics import Diagnostic, InputError, NoVerdictError
from auxtransform.model import enabled, stability
from auxtransform.model.influence import whole_variables
from auxtransform.model.purity import impurities
from auxtransform.model.resolved import CONSTRAINTS, Model
from auxtransform.refining.pairing import safety
from auxtransform.refining.pairing.pair import Pair
from auxtransform.refining.results import Omission
from auxtransform.semantics.formula import Formula
from auxtransform.semantics.symbols import Variable
from auxtransform.syntax.tree import Node


class Review(NamedTuple):
    omissions: Sequence[Omission]  # of a pass
    diagnostics: Sequence[Diagnostic]


def review(pair: Pair) -> Review:
    _refuse_entanglement(pair)
    _refuse_impurities(pair)
    model, name = pair.base.model, pair.module.text
    if node := enabled.misread(model, safety.formulas(pair.abstract)):
        raise NoVerdictError(enabled.described(node), node.place, enabled.REMEDY)
    omissions, diagnostics = [], []
    if safety.sort(pair.abstract).liveness and not pair.question.liveness:
        detail = f"the liveness of {name}, which --liveness compares too"
        omissions.append(Omission("for safety only", detail))
    if pair.question.liveness and not safety.sort(pair.abstract).liveness:
        message = f"{pair.question.abstract.text} has no liveness, so it promises no progress"
        diagnostics.append(Diagnostic("note", message, None, f"Name a formula as '{name}!Name'."))
    if constraints := ", ".join(each.text for each in model.formulas(*CONSTRAINTS)):
        detail = f"what happens after a step that leaves {constraints}"
        omissions.append(Omission(f"within {constraints}", detail))
    if free := _unexplored(pair):
        names = ", ".join(variable.name for variable in free)
        diagnostics.append(_about_subscript(pair.subject.input.name, pair.concrete, names))
        detail = f"steps that change only {names}, which the spec's subscript allows"
        omissions.append(Omission(f"if only its actions change {names}", detail))
    if free := _left_out(model, pair.abstract, pair.variables.values()):
        names = ", ".join(name for name, variable in pair.variables.items() if variable in free)
        diagnostics.append(_about_subscript(name, pair.abstract, names))
    if model.formula("SYMMETRY"):
        diagnostics.append(Diagnostic("note", "the model is explored without its SYMMETRY"))
    return Review(omissions, diagnostics)


def scope(pair: Pair) -> str:
    """Ends a sentence on all behaviours of some length, if the model does not have all of them."""
    model = pair.base.model
    has_all = not _unexplored(pair)
    return "" if has_all and not model.formulas(*CONSTRAINTS) else " within the model's bounds"


def _unexplored(pair: Pair) -> Sequence[Variable]:
    """TLC takes the steps of one relation only, whatever the subscripts of the others are."""
    return safety.generator(pair.concrete, pair.base.model, pair.subject.variables).unconstrained


def _left_out(model: Model, formula: Formula, variables: Iterable[Variable]) -> list[Variable]:
    relations = safety.sort(formula).relations
    kept = {v for relation in relations for v in whole_variables(model, relation.subscript)}
    return [variable for variable in variables if relations and variable not in kept]


def _about_subscript(owner: str, formula: Formula, names: str) -> Diagnostic:
    message = f"the subscript of {owner} leaves out {names}, so that may change freely"
    return Diagnostic("warning", message, formula.subscript.place, "List every variable in it.")


def spec_formulas(pair: Pair) -> list[Node]:
    formulas = safety.formulas(pair.concrete)
    return [*formulas, *pair.concrete.liveness] if pair.question.liveness else formulas


def abstract_formulas(pair: Pair) -> list[Node]:
    formulas = safety.formulas(pair.abstract)
    return [*formulas, *pair.abstract.liveness] if pair.question.liveness else formulas


def _refuse_entanglement(pair: Pair) -> None:
    """Each spec is explored by itself, so a replacement must not make it read the other."""
    model = pair.base.model

    def refuse_others(owner: str, formulas: Sequence[Node], own: Collection[Variable]) -> None:
        for node in model.reach(formulas):
            if isinstance(node.symbol, Variable) and node.symbol not in own:
                raise InputError(
                    f"in this model, {owner} reads the other spec's variable {node.text}",
                    node.place,
                    "Replace its definitions only with ones of its own module, or use a plan.",
                )

    refuse_others(pair.module.text, abstract_formulas(pair), pair.variables.values())
    concrete = [*spec_formulas(pair), *pair.mapping.values(), *model.formulas(*CONSTRAINTS)]
    refuse_others(pair.subject.input.name, concrete, pair.subject.variables)


def depth_reads(model: Model, formulas: Iterable[Node]) -> list[Node]:
    return [node for node in impurities(model, formulas) if _is_depth(node)]


def _is_depth(node: Node) -> bool:
    arguments = [argument.bare().text for argument in node.children]
    return node.text == "TLCGet" and arguments == ['"level"']


def _refuse_impurities(pair: Pair) -> None:
    """Steps must follow from the state. Its depth can be made part of it; nothing else can."""
    model = pair.base.model
    steps = [*spec_formulas(pair), *abstract_formulas(pair)]
    refused = impurities(model, pair.mapping.values())
    for node in impurities(model, [*steps, *model.formulas(*CONSTRAINTS)]):
        if not _is_depth(node):
            refused.append(node)
    if pair.question.liveness:
        refused += depth_reads(model, steps)
    if refused:
        raise not_a_function(refused[0])
    if choice := stability.choice_among_numerals(model, [*steps, *pair.mapping.values()]):
        raise depends_on_order(choice)


def depends_on_order(choice: Node) -> NoVerdictError:
    return NoVerdictError(
        "this CHOOSE may pick among strings that are built while TLC runs, "
        "and each run of TLC orders those in its own way",
        choice.place,
        "Write the strings out, or use numbers or model values.",
    )


def not_a_function(node: Node) -> NoVerdictError:
    return NoVerdictError(
        f"{node.text} depends on the run of TLC, and not on the state alone, "
        "so the steps that use it cannot be compared",
        node.place,
        "Replace the definition that uses it, in the model or with --const.",
    )
