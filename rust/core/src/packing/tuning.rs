//! The tuning constants of bin packing. None of them affects what a result may claim.
//!
//! Work is counted in the units of a [`Budget`](crate::control::Budget), about a nanosecond each.

use crate::control::Cutoff;
pub use crate::tuning::RETRY_GROWTH;

// Rounds in which the searches take turns.

/// The work of one turn in the first round. Less of it lets the right search end an easy problem
/// sooner, and costs a hard one more restarts.
pub const FIRST_WORK: Cutoff = Cutoff { usual: 100_000, lowered: 200 };

/// The factor by which that work grows with each round. Faster growth needs fewer restarts, and
/// keeps the right search waiting longer for its turn.
pub const WORK_GROWTH: u64 = 2;

/// The most work of one turn, which keeps the multiples below from overflowing.
pub const MOST_WORK: u64 = u64::MAX / 8;

/// Turns for each search that aims to find a packing. What one search gets, the others wait for.
pub const FINDING_TURNS: u64 = 3;

/// Turns for bin completion that aims to prove that there is none.
pub const REFUTING_TURNS: u64 = 2;

/// CCBP gets a whole turn for fewer bins than this, since few bins have few profiles.
pub const PROFILE_BINS: usize = 8;

/// For more, it gets one part in so many of a turn.
pub const PROFILE_DIVISOR: u64 = 16;

/// Under windows, bin completion is tried with up to this many items a bin. Beyond, the fillings
/// are too many.
pub const COMPLETION_ITEMS_PER_BIN: usize = 16;

// Rounds over the number of bins, where that is free.

/// So many of the easiest numbers get the quick tests even on a spent budget. More of them decide
/// more inputs without a search, and overrun the budget further.
pub const FREE_COUNTS: u64 = 2;

/// The first round reaches at least so many numbers. More of them find an unlikely number
/// sooner, and delay the likely ones.
pub const FIRST_COUNTS: u64 = 16;

// The quick bounds.

/// The most steps of a test that makes several passes over the kinds, which keeps it quick where
/// those are many.
pub const QUICK_TEST_STEPS: usize = 1 << 20;

/// The highest order of dual feasible function. Each order costs a pass over the kinds, and high
/// ones seldom raise the bound.
pub const HIGHEST_ORDER: usize = 20;

/// So many of the commonest sizes serve as moduli in the divisibility test. Each modulus may give a
/// proof, and costs a pass over the kinds and the windows.
pub const COMMON_SIZE_MODULI: usize = 8;

/// These small numbers serve as moduli too, with the same trade.
pub const SMALL_MODULI: std::ops::RangeInclusive<u128> = 2..=5;

/// Rounds of the bound L3 at each node of Martello and Toth's search. More of them prune more
/// nodes, and make each slower.
pub const REDUCTION_ROUNDS_PER_NODE: usize = 2;

// The linear relaxation.

/// The most distinct sizes for the linear relaxation, whose basis takes their square in memory.
pub const MOST_KINDS: Cutoff = Cutoff { usual: 2000, lowered: 9 };

/// The knapsack table has at most 2 to this power steps of room, to which sizes are rounded down.
/// A finer table prunes more, and takes longer to fill.
pub const KNAPSACK_BITS: Cutoff = Cutoff { usual: 12, lowered: 2 };

/// The integer value that stands for the price of one bin. A larger one loses less of the bound to
/// rounding, and overflows the knapsack table sooner.
pub const VALUE_OF_ONE_BIN: f64 = (1 << 28) as f64;

/// The weight of the best prices so far in the prices that generate columns. It drops to the next
/// entry whenever no column is found, and the last must be zero. More weight damps the swings of
/// the prices, and more often finds no column.
pub const PRICE_SMOOTHING: [f64; 3] = [0.8, 0.4, 0.0];

/// The most columns that one knapsack adds. More of them need fewer knapsacks, and slow each pivot.
pub const COLUMNS_PER_PRICING: usize = 8;

/// The basis is rebuilt after so many pivots for each kind and for one more, and a solve that takes
/// as many is taken to cycle. Fewer shed rounding errors sooner, and lose the warm start more often.
pub const PIVOTS_PER_KIND: usize = 200;

/// The newest columns that survive such a reset, for each kind. More of them need not be generated
/// again, and slow each pivot.
pub const COLUMNS_KEPT_PER_KIND: usize = 30;

/// The cost of a column whose items are no longer all left, so that its subsets replace it. A
/// higher cost drives it out sooner, and disturbs the warm start more.
pub const STALE_COLUMN_COST: f64 = 2.0;

/// The cost of the column that makes an old basis feasible for new demands, with the same trade.
pub const ARTIFICIAL_COST: f64 = 64.0;

// Tolerances of the linear relaxation. Each trades stable arithmetic against a bound that is weaker
// by about that much. The bound is checked in integers, so none of them can make it false.

/// A smaller number may be rounding noise. It is too small to be a pivot, or to be the gain of a
/// new column. Demands are perturbed by as much, so that the simplex method does not stall on ties.
pub const TOLERANCE: f64 = 1e-7;

/// Column generation ends once its bound is this near to the cost of its solution.
pub const OPTIMALITY_GAP: f64 = 1e-6;

/// A smaller gain is no reason to pivot.
pub const LEAST_GAIN: f64 = 1e-8;

/// Harris's ratio test lets a variable fall this far below zero for the sake of a larger pivot.
pub const FEASIBILITY_TOLERANCE: f64 = 1e-10;

/// A smaller entry of the entering column is treated as zero, which spares an update.
pub const LEAST_ENTRY: f64 = 1e-12;

/// A pattern that the solution uses less often than this is not suggested to bin completion.
pub const LEAST_PATTERN_USE: f64 = 1e-4;

// Bin completion.

/// The most fillings that a node of bin completion holds, which caps its memory. A node that has
/// more proves nothing.
pub const MOST_FILLINGS: Cutoff = Cutoff { usual: 1 << 14, lowered: 2 };

/// A node also holds no more than this multiple of [`MOST_FILLINGS`] over the square root of its
/// number of bins, which caps the memory of a long path.
pub const PATH_FILLINGS_FACTOR: usize = 8;

/// This multiple of [`MOST_FILLINGS`] is counted in order to choose the item to branch on. A larger
/// count chooses better, and takes longer.
pub const COUNTED_FILLINGS_FACTOR: usize = 4;

/// So many kinds of a filling are paired in the test for dominance. More of them prune more
/// fillings, in quadratic time.
pub const DOMINANCE_KINDS: usize = 6;

// The memo of dead ends.

/// Bytes that a search may spend on remembering dead ends, which spares it repeated work.
pub const MEMO_BYTES: Cutoff = Cutoff { usual: 1 << 28, lowered: 100 };

/// The first number of buckets, and the factor by which they grow: a power of two. A larger one
/// rehashes less often, and leaves more buckets empty.
pub const MEMO_GROWTH: usize = 8;

/// The most states that are rehashed. More of them keep the buckets short, and delay a
/// cancellation.
pub const MOST_REHASHED_STATES: usize = 1 << 18;

// Heuristics.

/// Work for one subset sum of the minimum-slack heuristic. More of it fills each bin better.
pub const SUBSET_SUM_WORK: Cutoff = Cutoff { usual: 60_000, lowered: 300 };

/// The most items that one exchange may move. It weighs two lists of 2¹² sums, and each two more
/// items double them.
pub const WIDEST_EXCHANGE: usize = 24;

/// The same trade for the narrowest exchange of a repair, which is also the most frequent.
pub const NARROWEST_REPAIR_EXCHANGE: usize = 10;

/// A window is tight if the median item is over so many times its width. The repair then keeps the
/// bins that it has got right, at the price of moving less freely.
pub const TIGHT_WINDOW_RATIO: u128 = 64;

/// Under tight windows, one in so many exchanges is with any bin, and the others with a second
/// violated one. More of the first kind bring in new items, and can satisfy only one bin at a time.
pub const RANDOM_PARTNER_ODDS: u8 = 4;

/// Work for evening out a packing, to which each item adds [`EVENING_WORK_PER_ITEM`]. More of it
/// gives more even sizes, and slows every call.
pub const EVENING_WORK: u64 = 300_000;

/// See [`EVENING_WORK`].
pub const EVENING_WORK_PER_ITEM: u64 = 200;

/// The width of the first exchanges that even out two bins. They are cheap, and do most of the
/// work.
pub const NARROW_EVENING_EXCHANGE: usize = WIDEST_EXCHANGE / 4;

/// The width once those have failed for all pairs. Wider ones find finer gains, at a higher cost.
pub const WIDE_EVENING_EXCHANGE: usize = WIDEST_EXCHANGE / 2;

/// Evening out ends after so many steps without a gain for each ordered pair of bins. Exchanges
/// draw their items at random, so more steps may still gain, but seldom do.
pub const EVENING_FAILURES_PER_PAIR: usize = 2;
