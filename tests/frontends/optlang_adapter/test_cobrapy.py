"""cobrapy's analyses, on the models that it ships."""

import math
import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor

import cobra
import numpy as np
import pytest
from cobra import flux_analysis as analysis
from cobra.flux_analysis.loopless import add_loopless

import chubanov
from chubanov import optlang_interface
from metabolic_models import exact, shipped

pytestmark = pytest.mark.filterwarnings("error::chubanov.ChubanovWarning")

GROWTH = 0.8739215069684304
SOME = ["PGI", "PFK", "FRD7", "SUCDi", "ENO", "EX_o2_e", "ATPS4r", "GLCpts"]


@pytest.fixture(params=["as set", "copied", "pickled"])
def model(request):
    model = shipped("textbook").copy()
    model.solver = optlang_interface
    if request.param != "as set":
        model.slim_optimize()
        model = model.copy() if request.param == "copied" else pickle.loads(pickle.dumps(model))
    assert model.problem is optlang_interface
    return model


@pytest.fixture
def core():
    return exact("textbook")


@pytest.fixture
def glpk():
    return shipped("textbook").copy()


def test_optimize(model, glpk):
    ours, theirs = model.optimize(), glpk.optimize()
    assert (ours.status, ours.objective_value) == ("optimal", GROWTH)
    assert ours.fluxes.dtype == ours.shadow_prices.dtype == ours.reduced_costs.dtype == float
    assert ours.fluxes.PGI == model.reactions.PGI.flux == pytest.approx(theirs.fluxes.PGI)
    assert ours.reduced_costs.EX_glc__D_e == pytest.approx(theirs.reduced_costs.EX_glc__D_e)
    assert ours.shadow_prices.glc__D_e == pytest.approx(theirs.shadow_prices.glc__D_e)
    chubanov.verify(model.solver.problem, model.solver.solution)


def test_an_infeasible_model_behaves_as_with_any_solver(core):
    core.reactions.ATPM.lower_bound = 900
    assert math.isnan(core.slim_optimize())
    with pytest.warns(UserWarning, match="infeasible"):
        assert core.optimize().status == "infeasible"
    with pytest.raises(cobra.exceptions.Infeasible):
        core.slim_optimize(error_value=None)


@pytest.mark.parametrize("processes", [1, 2])
def test_flux_variability_at_the_full_optimum(model, glpk, processes):
    ours = analysis.flux_variability_analysis(model, SOME, processes=processes)
    assert np.allclose(ours, analysis.flux_variability_analysis(glpk, SOME, processes=1))
    assert list(ours.index[ours.minimum != ours.maximum]) == ["FRD7", "SUCDi"]


def test_pfba_has_exactly_the_optimal_growth(model, glpk):
    model.slim_optimize()
    growth = model.solver.solution.objective
    assert analysis.pfba(model).objective_value == pytest.approx(analysis.pfba(glpk).objective_value)
    assert model.solver.solution.values["Biomass_Ecoli_core"] == growth


@pytest.mark.parametrize("processes", [1, 2])
def test_deletions(model, glpk, processes):
    def growth(deletion, which, *lists, processes):
        table = deletion(which, *lists, processes=processes)
        return {frozenset(ids): value for ids, value in zip(table.ids, table.growth, strict=True)}

    genes = [gene.id for gene in glpk.genes[:12]]
    for deletion, *lists in (
        (analysis.single_reaction_deletion, SOME),
        (analysis.single_gene_deletion, genes),
        (analysis.double_reaction_deletion, SOME[:3], SOME[3:6]),
    ):
        expected = growth(deletion, glpk, *lists, processes=1)
        assert growth(deletion, model, *lists, processes=processes) == pytest.approx(expected, abs=1e-9, nan_ok=True)
    assert model.slim_optimize() == GROWTH


@pytest.mark.parametrize("processes", [1, 2])
def test_blocked_reactions(core, glpk, processes):
    assert analysis.find_blocked_reactions(core, processes=processes) == analysis.find_blocked_reactions(
        glpk, processes=1
    )


def test_a_loopless_solution_from_fluxes_with_a_loop(model):
    with model:
        model.reactions.FRD7.lower_bound = 100
        fluxes = model.optimize().fluxes
    for solution in (analysis.loopless_solution(model, fluxes), analysis.loopless_solution(model)):
        assert (solution.status, solution.objective_value, solution.fluxes.FRD7) == ("optimal", GROWTH, 0)


def test_the_flux_of_a_reaction_that_runs_both_ways_comes_back_exactly(core):
    oxygen = core.reactions.EX_o2_e
    core.add_cons_vars(core.problem.Constraint(oxygen.forward_variable, lb=900))
    flux = core.optimize().fluxes.EX_o2_e
    uptake = core.solver.solution.values[oxygen.reverse_id] - core.solver.solution.values[oxygen.id]
    assert flux != -float(uptake)  # cobrapy's subtraction has lost digits
    oxygen.upper_bound = flux
    assert core.solver.problem.variables[oxygen.reverse_id].lower == uptake


@pytest.mark.parametrize("processes", [1, 2])
def test_loopless_flux_variability(core, processes):
    loopless = True if cobra.__version__ < "0.30" else "cycleFreeFlux"
    ranges = analysis.flux_variability_analysis(core, ["FRD7", "SUCDi"], loopless=loopless, processes=processes)
    assert list(ranges.maximum) == [0, pytest.approx(5.064376)]


def test_loops_can_be_forbidden(core):
    add_loopless(core)
    assert core.slim_optimize() == GROWTH
    core.reactions.FRD7.lower_bound = core.reactions.SUCDi.lower_bound = 1
    assert math.isnan(core.slim_optimize())


def test_gapfill(model):
    universal = cobra.Model("universal")
    universal.add_reactions([model.reactions.get_by_id(name).copy() for name in ("CS", "GLNS", "PGI", "FRD7")])
    model.remove_reactions(["CS", "GLNS", "PGI", "FRD7"])
    assert model.slim_optimize() == 0
    (found,) = analysis.gapfill(model, universal, demand_reactions=False)
    assert sorted(reaction.id for reaction in found) == ["CS", "GLNS"]


def test_a_knockout_after_a_lethal_one_starts_from_the_whole_model(core):
    core.slim_optimize()
    for name, growth in (("ENO", 0), ("GLCpts", -1), ("CS", 0), ("ACALD", GROWTH)):
        with core:
            core.reactions.get_by_id(name).knock_out()
            assert core.slim_optimize(error_value=-1) == growth
    assert (core.solver.solution.stats.walks, core.solver.solution.stats.highs_runs) == (0, 0)


def test_a_context_undoes_every_change(model):
    before = model.solver.problem
    with model:
        model.remove_reactions(["PGI", "FRD7"])
        model.add_boundary(model.metabolites.atp_c, type="sink")
        model.reactions.PFK.add_metabolites({model.metabolites.h_c: 2})
        model.genes.b0116.knock_out()
        model.objective = "ATPM"
        assert model.slim_optimize() > 0
    assert model.solver.problem == before


def test_a_model_goes_to_a_new_process_and_back_to_glpk(core):
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        assert pool.submit(core.slim_optimize).result() == GROWTH
    core.solver = "glpk"
    assert core.slim_optimize() == pytest.approx(GROWTH)


def test_a_genome_scale_model_at_its_full_optimum():
    model = exact("iJO1366")
    biomass = model.reactions.BIOMASS_Ec_iJO1366_core_53p95M
    value, growth = model.slim_optimize(), model.solver.solution.objective
    assert chubanov.Problem(constant=value).constant > growth  # as written, the float is out of reach
    assert analysis.pfba(model).fluxes[biomass.id] == value
    ranges = analysis.flux_variability_analysis(model, [biomass, "PGI"], processes=2)
    assert list(ranges.loc[biomass.id]) == [value, value]
    assert analysis.loopless_solution(model).objective_value == value
