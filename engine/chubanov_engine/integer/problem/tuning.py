"""The tuned constants that share out a search's effort, each with its trade-off. Work is in the units of `effort`.

None of them can change an answer. Limits on memory and on rounding errors stand beside the code that they protect.
"""

from chubanov_engine.integer.problem.effort import Allowance
from chubanov_engine.numbers.program import LinearProgram

# Stages and restarts. A tree that is given up is lost work, but a tree that is kept misses the stronger root.
# So a tree's turn is about what the next root will cost.
BARE_TURN = 10_000, 2.0
PLAIN_TURN = 60_000, 8.0
LONGEST_TURN = 8.0  # times that, for a tree that seems nearly closed
FEW_ROWS = 200  # with fewer, a bare tree solves its own first LP
MANY_ROWS = 3000  # with more, even the first LP waits for presolve and its eliminations
SMALL_TREE = 5  # nodes after the cuts; a model that needs no more keeps a proof without symmetry
YOUNG_NODES = 3000  # up to which a tree may be given up, and so keeps its steps in memory
MOST_ROOTS = 8
RESTART_SHARE = 0.2  # of the integer columns: a point that fixes so many is worth a new root
MOST_NEAR_MISSES = 15  # branchings that weakened cuts may have caused, before the search does without such cuts
PART_TURN = 0.2  # times the plain turn in an independent part, which also waits that much longer for HiGHS
PART_SECONDS = 20.0  # for one independent part, whose steps wait in memory
LARGEST_PART = 0.75  # of the integer columns. Parts do without symmetry, lattices and workers
MOST_PARTS_TIMES_SIZE = 500_000  # each part is set up at the size of the whole program

# The root. More of any of these makes the tree smaller, and an easy model slower.
MERGING = Allowance(10_000, 0.02)
MERGED_ROW = 300  # earned for each row that merging saves
PROBING = Allowance(40_000, 0.03)
PROBED_REDUCTION = 2_000  # earned for each
CUTS = Allowance(80_000, 0.2)
CLOSED_GAP = 3e6  # earned by cuts that close the whole gap
SYMMETRY = Allowance(100_000, 0.1)

# HiGHS's own search finds good points sooner than ours, but most of its work goes into a proof that we cannot use.
HIGHS_SEARCH = Allowance(0, 0.2)
HIGHS_TURN = 15_000, 3.0  # the budget with which it begins, or goes on after a pause
HIGHS_ALONE = 500_000  # up to this much work we wait for it, and later it runs beside us
HIGHS_SHARE_WITHOUT_POINT = 0.5
FIRST_DIVE = 20  # nodes after the cuts for which it waits, as they often find the optimum
HIGHS_PATIENCE = 4e6  # work since its last point, after which it no longer waits, and its share shrinks
HIGHS_POINT = 0.5  # of all work so far, earned with each better point

# Swaps cost about a node each. On knapsacks their early points save most of the tree.
SWAPS = Allowance(2_000, 0.03)
SWAPPED_POINT = 1_500  # earned with each better point

# The lattice search wins by far on programs that are about their numbers, and is of no use on most others.
LATTICE = Allowance(-10_000, 0.03)
LIKELY_LATTICE = Allowance(-40_000, 2.0)  # for a program that seems to be about its numbers
PROMISING_LATTICE_SHARE = 8.0  # while its tree promises to be far smaller
LATTICE_TURN = 50_000

# Bounds of continuous columns at the nodes. In schedules they do most of the work, and elsewhere next to none.
CONTINUOUS_BOUNDS = Allowance(20_000, 0.02)
CONTINUOUS_CONFLICT = 2000  # earned for each conflict that rests on one
CONTINUOUS_RENEWAL = 15_000  # the budget with which they begin again, which each better point gives them

# Clauses about halve the trees of schedules and routes. On knapsacks they cost time, and save no nodes.
CLAUSES = Allowance(10_000, 0.01)
USED_CLAUSE = 400  # earned for each bound or conflict
LONGEST_CLAUSE, MOST_CLAUSES = 40, 1500

# Branching. Trials make a node dearer, and choose a better column.
TRIALS = Allowance(150_000, 0.3)  # LP solves of both children
TRIAL_ITERATIONS = 60
RELIABLE = 3  # observations in each direction, after which a column gets no more trials
LOOKAHEAD = 5  # trials in a row that find nothing better
MOST_CANDIDATES = 10
BLAME_WEIGHT = 30.0  # of recent conflicts in a schedule, beside 1 for an average gain
FIXING_SHARE = 0.02  # of the integer columns: fewer bounds from reduced costs are not worth their check


def work_for(parts: tuple[float, float], program: LinearProgram) -> float:
    """From a pair above: a fixed part, and a part for each entry, row and column."""
    return parts[0] + parts[1] * (len(program.matrix.values) + program.size)
