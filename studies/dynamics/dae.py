"""A flowsheet's compiled equations as a differential-algebraic system.

    ds/dt = f(s, z, u)        0 = h(s, z, u)

The states s are the units' inventories and the controllers' resets, and u the inputs that change. Nothing is
modelled here: at steady state each inventory's rate of change is a fixed zero, and here it is solved for.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import casadi as ca
import numpy as np
from pyomo.core.base.constraint import ConstraintData
from pyomo.core.base.var import VarData
from scipy import sparse
from scipy.sparse.csgraph import min_weight_full_bipartite_matching

from solidsheet.flowsheets.flowsheet import Flowsheet
from solidsheet.flowsheets.readout import Solution
from solidsheet.flowsheets.verdicts import NoSolution
from solidsheet.solver.continuation import continuation
from solidsheet.solver.derivatives import Evaluator, sparse_jacobian
from solidsheet.solver.linear import Factorization
from solidsheet.solver.newton import damped_newton
from solidsheet.studies.dynamics.controllers import Controller
from solidsheet.studies.dynamics.elimination import eliminate
from solidsheet.studies.dynamics.inventories import Roles, position
from solidsheet.studies.dynamics.spectrum import NOT_DETERMINED

__all__ = ["Dae"]

_TYPICAL_TIME = 1e3  # s. Gives a scale to rates of change, which are zero where the scales are taken


def _pick(vector: ca.SX, places: Iterable[int]) -> ca.SX:
    places = [int(place) for place in places]
    return ca.vec(vector[places]) if places else ca.SX(0, 1)


def _left_side(constraint: ConstraintData) -> VarData | None:
    """The variable, with or without its units, that is all of a constraint's left side; or None."""
    left = constraint.expr.args[0]
    if not hasattr(left, "is_variable_type"):
        return None
    parts = left.args if left.is_expression_type() and left.nargs() == 2 else [left]
    return next((part for part in parts if hasattr(part, "is_variable_type") and part.is_variable_type()), None)


def _reduced(roles: Roles, whole: ca.SX, given: ca.SX) -> tuple[ca.SX, ca.SX, list[int]]:
    """`whole`, which stands for (x, p), with unknowns substituted; the equations left; the unknowns left in it."""
    model, count = roles.model, len(roles.states)
    places = np.concatenate([roles.states, roles.algebraic, roles.rates]).astype(int).tolist()
    rows = ca.substitute(_pick(model.g, roles.rows), ca.vertcat(model.x, model.p), whole)
    symbols, columns = _pick(whole, places), {place: j for j, place in enumerate(places) if j >= count}
    left_sides: dict[int, int] = {}
    for i, row in enumerate(roles.rows):
        variable = _left_side(model.constraints[row])
        if variable is not None and position(model, variable) in columns:
            left_sides.setdefault(columns[position(model, variable)], i)
    solved, used = eliminate(rows, symbols, given, left_sides)
    rest = ca.substitute(_pick(rows, sorted(set(range(len(roles.rows))) - set(used.values()))), symbols, solved)
    whole[places] = solved
    return whole, rest, [place for place, j in columns.items() if j not in used]


def _plant_flows(flowsheet: Flowsheet, roles: Roles, whole: ca.SX) -> ca.SX:
    def flow(streams: Iterable[str]) -> ca.SX:
        groups = [group for name in streams for group in flowsheet.paths.state(name).groups()[:-2]]
        return ca.sum1(_pick(whole, [position(roles.model, variable) for group in groups for variable in group]))

    network = flowsheet.network
    entering, holding = flow(network.feeds), {inventory.node for inventory in roles.inventories}
    for node in network.nodes:  # what comes in without a port
        if "fuel_flow" in node.settings.inputs:
            entering += whole[position(roles.model, flowsheet.paths[f"{node.path}.fuel_flow"].component)]
        elif "supplies" in vars(node.model) and node not in holding:
            entering += flow(node.outlets.values()) - flow(node.inlets.values())
    return ca.densify(ca.vertcat(entering, flow(network.products)))


class Dae:
    """The system at the values that the flowsheet's model has now, in SI units.

    u holds the `driven` paths and then the controllers' setpoints. What the controllers measure must be watched.
    """

    def __init__(
        self, flowsheet: Flowsheet, driven: Sequence[str] = (), controllers: Sequence[Controller] = ()
    ) -> None:
        system, self._readout = flowsheet.compiled()
        loops = [loop.moved.path for loop in controllers]
        roles = self.roles = Roles(flowsheet, [*driven, *loops, *(q.path for c in controllers for q in c.followers)])
        model, x = roles.model, roles.model.read_x()
        values, everything = np.append(x, model.read_p()), ca.vertcat(model.x, model.p)
        inputs, moved = roles.driven[: len(driven)], roles.driven[len(driven) :][: len(loops)]

        # Inputs that do not change become numbers, so that screen curves and the like are worked out once.
        whole = ca.SX(values)
        changing = np.concatenate([roles.states, roles.algebraic, roles.rates, inputs, moved]).astype(int).tolist()
        whole[changing] = _pick(everything, changing)
        for loop, place in zip(controllers, moved, strict=True):
            for follower in loop.followers:
                whole[position(model, follower.component)] = everything[place] * (follower.value / values[place])
        whole, rest, unknowns = _reduced(roles, whole, _pick(everything, [*inputs, *moved]))
        states, unknowns = [*roles.states, *moved], [*unknowns, *moved]
        #: The model's outputs, as the readout lists them.
        self.y = ca.substitute(model.y, everything, whole)
        #: All that enters the plant, and all that leaves it, in kg/s.
        self.flows = _plant_flows(flowsheet, roles, whole)

        resets, setpoints = (ca.SX.sym(name, len(controllers)) for name in ("reset", "setpoint"))
        changes, laws = [_pick(whole, roles.rates)], [rest]
        for k, loop in enumerate(controllers):
            wanted = resets[k] + loop.gain * (setpoints[k] - self.watched(loop.measured.path))
            laws.append(everything[moved[k]] - ca.fmin(ca.fmax(wanted, loop.lower), loop.upper))
            changes.append((everything[moved[k]] - resets[k]) / loop.integral_time)
        self.s, self.z = ca.vertcat(_pick(everything, roles.states), resets), _pick(everything, unknowns)
        self.u = ca.vertcat(_pick(everything, inputs), setpoints)
        self.f, self.h = ca.cse([ca.densify(ca.vertcat(*changes)), ca.densify(ca.vertcat(*laws))])
        arguments = [self.s, self.z, self.u]
        self.outputs, self.rates = Evaluator(arguments, ca.densify(self.y)), Evaluator(arguments, self.f)
        self._residual = Evaluator(arguments, self.h)
        self._slopes = Evaluator(arguments, sparse_jacobian(self.h, self.z))

        components = [*model.variables, *model.parameters]
        #: The Pyomo variable behind each entry of z, and a row each of their lower and upper bounds.
        self.variables = [components[place] for place in unknowns]
        bounds = np.array([variable.bounds for variable in self.variables], dtype=float).reshape(-1, 2).T
        self.bounds = np.where(np.isnan(bounds), [[-np.inf], [np.inf]], bounds)
        #: The present values. Each controller starts at its input's value, with no error.
        self.s0, self.z0, self.u0 = values[states], values[unknowns], np.append(values[inputs], np.zeros(len(loops)))
        measured = [self._readout.rows[loop.measured.path] for loop in controllers]
        self.u0[len(inputs) :] = self.outputs(self.s0, self.z0, self.u0)[measured]
        nominal = np.append(system.scales(x), np.abs(values[len(x) :]))
        nominal[roles.rates] = nominal[roles.states] / _TYPICAL_TIME
        nominal[nominal == 0] = 1.0
        #: Nominal values of the entries of s and z.
        self.s_scales, self.z_scales = nominal[states], nominal[unknowns]
        state_of = {rate: k for k, rate in enumerate(roles.rates.tolist())}
        self._rates_in_z = {k: state_of[place] for k, place in enumerate(unknowns) if place in state_of}

    def rescale(self, s: np.ndarray, z: np.ndarray) -> None:
        """Take the nominal values from this point. A rate of change may be zero there but for rounding."""
        self.z_scales = np.where(np.abs(z) > 1e-12 * self.z_scales, np.abs(z), self.z_scales)
        for inventory in self.roles.inventories:
            self.s_scales[inventory.place] = np.abs(s[inventory.place]).max() or self.s_scales[inventory.place]
        for rate, state in self._rates_in_z.items():
            self.z_scales[rate] = max(abs(z[rate]), self.s_scales[state] / _TYPICAL_TIME)

    def watched(self, path: str) -> ca.SX:
        """A watched path or formula, in terms of s, z and u."""
        return self.y[self._readout.rows[path]]

    def solution(self, s: np.ndarray, z: np.ndarray, u: np.ndarray) -> Solution:
        """All streams and units at one moment."""
        return self._readout.read(self.outputs(s, z, u))

    def scaled(self, s: np.ndarray, z: np.ndarray, u: np.ndarray, outputs: ca.SX) -> ca.Function:
        """(f, h, outputs) of (s, z, u), with s and z in units of their scales and h balanced at this point.

        Each row of h is put where its own unknown is, so that a sparse LU can pivot on the diagonal.
        """
        slopes = abs(self._slopes.matrix(s, z, u) @ sparse.diags(self.z_scales)).tocsr()
        slopes.eliminate_zeros()
        order, weights = np.arange(len(z)), np.ones(len(z))
        if len(z):
            costs = slopes.copy()
            costs.data = 1000 - np.log(costs.data)
            try:
                order = np.argsort(min_weight_full_bipartite_matching(costs)[1])
            except ValueError:
                raise NoSolution("failed", NOT_DETERMINED) from None
            weights = 1 / slopes.max(axis=1).toarray().ravel()
        rows = [self.f / self.s_scales, _pick(self.h * weights, order), outputs]
        plain = ca.Function("plain", [self.s, self.z, self.u], rows)
        return ca.Function(
            "dae", [self.s, self.z, self.u], plain(self.s * self.s_scales, self.z * self.z_scales, self.u)
        )

    def consistent(self, start: tuple[np.ndarray, ...], s: np.ndarray, u: np.ndarray) -> np.ndarray | None:
        """The z that goes with (s, u), followed in steps from a point (s, z, u) that need not be consistent."""
        s_from, z, u_from = start
        error = np.nan_to_num(self._residual(*start))

        def scales(z: np.ndarray) -> np.ndarray:
            return np.maximum(self.z_scales, np.abs(z))

        def correct(z: np.ndarray, _: float, goal: float) -> np.ndarray | None:
            s_at, u_at = s_from + goal * (s - s_from), u_from + goal * (u - u_from)
            converged, z = damped_newton(
                lambda z: self._residual(s_at, z, u_at) - (1 - goal) * error,
                lambda z: Factorization(self._slopes.matrix(s_at, z, u_at), scales(z)).solve,
                z,
                scales,
                iterations=12,
                tolerance=1e-9,
            )
            return z if converged else None

        if not len(z):
            return z
        end = continuation(correct, z, shortest=1e-13)
        return end.state if end.arrived else None
