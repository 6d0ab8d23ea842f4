"""The sets, disjunctions and logical constraints of a Pyomo model. Variables go by their `id`."""

from collections.abc import Callable, Iterator
from typing import Any

import pyomo.environ as pyo
from pyomo.core.base.boolean_var import BooleanVarData
from pyomo.core.expr import logical_expr as nodes
from pyomo.core.expr.boolean_value import BooleanConstant
from pyomo.gdp import Disjunct, Disjunction

from chubanov._records.errors import ModelError
from chubanov._records.logic import Count, Formula, Is, OrderedSet, Rule, ordered_set
from chubanov._translate.pyomo.components import active, require_understood
from chubanov._translate.pyomo.expressions import ExpressionReader, Linear
from chubanov_engine.numbers.rationals import ONE, ZERO, Rational


def scopes(block: Any, reader: ExpressionReader, chosen: tuple[Is, ...] = ()) -> Iterator[tuple[Any, Formula | None]]:
    """The model and its disjuncts, each with the condition on all inside it. An inner one needs its parents too."""
    yield block, None if not chosen else chosen[0] if len(chosen) == 1 else Count(len(chosen), len(chosen), chosen)
    for disjunct in active(block, Disjunct):
        require_understood(disjunct)
        for component in (*active(disjunct, pyo.Objective), *active(disjunct, pyo.SOSConstraint)):
            raise ModelError(f"disjunct {disjunct.name!r} holds {component.name!r}; it may hold only constraints")
        yield from scopes(disjunct, reader, (*chosen, _is_true(disjunct.indicator_var, reader)))


def disjunction_rows(block: Any, reader: ExpressionReader) -> Iterator[tuple[Any, Linear, Rational | None]]:
    """Each with the sum of its indicators, which is at least 1, and its upper limit."""
    for disjunction in active(block, Disjunction):
        total = Linear()
        for disjunct in disjunction.disjuncts:
            indicator = disjunct.indicator_var
            if not disjunct.active and not (indicator.fixed and not indicator.value):
                raise ModelError(
                    f"disjunct {disjunct.name!r} is deactivated, but its indicator_var is not fixed to False"
                )
            key = _is_true(indicator, reader).column
            total.terms[key] = total.terms.get(key, ZERO) + ONE
        yield disjunction, total, ONE if disjunction.xor else None


def read_sets(model: Any, reader: ExpressionReader) -> Iterator[OrderedSet]:
    for each in active(model, pyo.SOSConstraint):
        reader.enter("set", each)
        pairs = each.get_items() if hasattr(each, "get_items") else each.items()  # the second is the kernel's
        members = [(reader.mention(variable), reader.constant(weight)) for variable, weight in pairs]
        yield ordered_set(str(each.name), each.level, members)


def read_rules(block: Any, condition: Formula | None, reader: ExpressionReader) -> Iterator[Rule]:
    for each in active(block, pyo.LogicalConstraint):
        reader.enter("logical constraint", each)
        formula = _formula(each.expr, reader)
        yield Rule(str(each.name), formula if condition is None else Count(1, 2, (_not(condition), formula)))


def _formula(node: Any, reader: ExpressionReader) -> Formula:
    if isinstance(node, BooleanVarData) and not (node.fixed and node.value is not None):
        return _is_true(node, reader)
    if isinstance(node, bool | BooleanConstant | BooleanVarData):
        return Count(int(not pyo.value(node)), 0, ())
    if isinstance(node, nodes.ExactlyExpression | nodes.AtMostExpression | nodes.AtLeastExpression):
        number, items = reader.constant(node.arg(0)), tuple(_formula(each, reader) for each in node.args[1:])
        least = 0 if isinstance(node, nodes.AtMostExpression) else -(-number // 1)
        return Count(int(least), len(items) if isinstance(node, nodes.AtLeastExpression) else int(number // 1), items)
    if type(node) not in _CONNECTIVES:
        raise ModelError(f"{reader.where()} holds a {type(node).__name__}; put such a condition into a Disjunct")
    return _CONNECTIVES[type(node)](*(_formula(each, reader) for each in node.args))


def _not(formula: Formula) -> Formula:
    return Count(0, 0, (formula,))


_CONNECTIVES: dict[type, Callable[..., Formula]] = {
    nodes.NotExpression: _not,
    nodes.AndExpression: lambda *items: Count(len(items), len(items), items),
    nodes.OrExpression: lambda *items: Count(1, len(items), items),
    nodes.XorExpression: lambda *items: Count(1, 1, items),
    nodes.EquivalenceExpression: lambda one, other: Count(1, 1, (_not(one), other)),
    nodes.ImplicationExpression: lambda premise, result: Count(1, 2, (_not(premise), result)),
}


def _is_true(boolean: Any, reader: ExpressionReader) -> Is:
    """A Boolean variable with no binary of its own is a column itself. Older models give it another Boolean for one."""
    while isinstance(boolean, BooleanVarData) and (binary := boolean.get_associated_binary()) is not None:
        boolean = binary
    return Is(reader.mention(boolean), True)
