//! The heuristic stages, each of which tests and `benches/stages.py` can switch off.

use super::Control;

macro_rules! stages {
    ($($stage:ident,)*) => {
        /// A step that only makes an answer better or sooner. Every claim of a result must hold
        /// without it.
        #[derive(Clone, Copy, PartialEq)]
        pub(crate) enum Stage {
            $($stage),*
        }

        /// For this project's tests alone: the names of the heuristic stages.
        pub const STAGES: &[&str] = &[$(stringify!($stage)),*];
    };
}

stages! {
    // `ordering`, `range_cut` and `colouring`
    OrthantCandidates,
    RelativeNeighbours,
    GreedyRounds,
    Kicks,
    LongKicks,
    ValueStart,
    CutStart,
    SecondStart,
    Expansions,
    VertexMoves,
    Tabu,

    // `diameter`
    WeightBound,
    ComponentBound,
    FarSitesBound,
    CliqueBound,
    Ejection,
    CoarseLevels,
    Pool,
    LeastSpread,
    CentreSwaps,
    Chains,
    Counts,
    Shells,
    Cycles,
    FreeBorders,
    Straightening,
    ThreeOptTour,
    LikelyPairs,

    // `packing`
    MinSlack,
    BinRemoval,
    FindingAim,
    Exchanges,
    TightWindows,
    DualFeasible,
    Divisibility,
    GreedyEvening,
    PairEvening,

    // `max_split`, `graph_partitioning` and `folds`
    RankedPairs,
    FarLinks,
    MergeSmall,
    GrownRuns,
    Annealing,
    Jumps,
    ClassJumps,
    DealComponents,
    ShiftBorders,
    Restarts,
    LastDescent,
    Anchors,
    Coarsening,
    Growing,
    RestoreClasses,
    ComponentMoves,
    FirstExact,
    Borders,
    EvenExchanges,
    Readmission,
    EvenRuns,
    PartitionStart,
    Bulky,
    SeparatorAnnealing,
    Repair,
    FreshDeal,
    ClassSwaps,
}

impl Control<'_> {
    /// Whether the `stage` is switched on, as it always is outside tests and benchmarks.
    #[inline]
    pub(crate) fn runs(&self, stage: Stage) -> bool {
        self.skipped >> stage as u32 & 1 == 0
    }

    /// For this project's tests alone: switches off each stage whose place in [`STAGES`] is a set
    /// bit of `skipped`.
    #[doc(hidden)]
    pub fn without_stages(mut self, skipped: u128) -> Self {
        self.skipped = skipped;
        self
    }
}
